// Clocks a Verilated design and moves frames through its ports. See src/platforms/verilator/device.ts.
//
// Where it can, the build defines GRAFT_CLOCK_RECORDS(X), which applies X to each member in which Verilator remembers the
// clock, and one of the GRAFT_EVALUATES macros. See src/platforms/verilator/single-evaluation.ts.
#include <cstdint>
#include <cstring>
#include <memory>

#include "Vdesign.h"
#include "Vdesign___024root.h"

#if defined(GRAFT_EVALUATES_WHOLE)
void Vdesign___024root___eval(Vdesign___024root*);
#elif defined(GRAFT_EVALUATES_BY_REGION)
bool Vdesign___024root___eval_ico(Vdesign___024root*, CData firstIteration);
bool Vdesign___024root___eval_act(Vdesign___024root*);
bool Vdesign___024root___eval_nba(Vdesign___024root*);
#endif

namespace {

constexpr uint32_t END_OF_REPLY = 1;
constexpr int32_t FAILED = -1;
constexpr int32_t SAME_BATCH = -1;
constexpr int MOST_ROUNDS = 10000;  // Verilator's own limit.
constexpr size_t DOWN_WORDS = sizeof(Vdesign::down_data) / sizeof(uint32_t);
constexpr size_t UP_WORDS = sizeof(Vdesign::up_data) / sizeof(uint32_t);

class Device {
 public:
  uint64_t cycles = 0;

  explicit Device(int32_t capacity) : capacity(capacity) {
    context.threads(1);  // Otherwise Verilator starts an idle thread for each core.
    model.reset(new Vdesign(&context));
    model->clk = 0;
    model->down_valid = 0;
    model->up_ready = 1;  // The clock runs only while there is room for a frame.
    model->eval();
  }

  // Verilator's destructors find their context through a thread-local pointer.
  ~Device() { Verilated::threadContextp(&context); }

  void submit(int32_t frames) {
    submitted = frames;
    sent = 0;
  }

  // `frames` holds `capacity` down frames, and then room for as many up frames.
  int32_t collect(uint32_t* frames, uint64_t clockLimit) {
    Vdesign___024root& ports = *model->rootp;
    uint32_t* const up = frames + capacity * DOWN_WORDS;
    const uint64_t lastCycle = cycles + clockLimit;
    int32_t received = 0;
    int32_t offered = -1;
    for (bool ended = false; !ended && received < capacity && cycles < lastCycle; cycles++) {
      // Outputs come from registers alone, so they can be read before the new inputs have settled.
      ports.down_valid = sent < submitted;
      if (ports.down_valid) {
        if (offered != sent) std::memcpy(&ports.down_data, frames + sent * DOWN_WORDS, sizeof ports.down_data);
        offered = sent;
        sent += ports.down_ready;
      }
      if (ports.up_valid) {
        uint32_t* const frame = up + received++ * UP_WORDS;
        std::memcpy(frame, &ports.up_data, sizeof ports.up_data);
        ended = frame[0] & END_OF_REPLY;
      }
      clock(ports);
    }
    return received;
  }

 private:
  const int32_t capacity;
  int32_t submitted = 0;
  int32_t sent = 0;
  VerilatedContext context;
  std::unique_ptr<Vdesign> model;

  void clock(Vdesign___024root& ports) {
#ifdef GRAFT_CLOCK_RECORDS
    // Nothing happens at a falling edge, so it is enough to tell Verilator that there was one.
#define GRAFT_CLEAR(record) ports.record = 0;
    GRAFT_CLOCK_RECORDS(GRAFT_CLEAR)
#else
    ports.clk = 0;
    evaluate(ports);
#endif
    ports.clk = 1;
    evaluate(ports);
  }

  // The model's own `eval` also serves threads, timing and assertions, which take as long as a small design does.
  void evaluate(Vdesign___024root& ports) {
#if defined(GRAFT_EVALUATES_WHOLE)
    Vdesign___024root___eval(&ports);
#elif defined(GRAFT_EVALUATES_BY_REGION)
    int rounds = 0;
    const auto again = [&](bool hasWork) {
      if (hasWork && ++rounds > MOST_ROUNDS) throw std::runtime_error("The design did not converge");
      return hasWork;
    };
    for (bool first = true; again(Vdesign___024root___eval_ico(&ports, first)); first = false) {}
    do {
      while (again(Vdesign___024root___eval_act(&ports))) {}
    } while (again(Vdesign___024root___eval_nba(&ports)));
#else
    model->eval();
#endif
  }
};

}  // namespace

GRAFT_EXPORT int32_t graft_down_words() { return DOWN_WORDS; }
GRAFT_EXPORT int32_t graft_up_words() { return UP_WORDS; }

// Null on failure.
GRAFT_EXPORT Device* graft_open(int32_t capacity) {
  return guarded<Device*>(nullptr, [&] { return new Device(capacity); });
}

// Starts a batch of `batch` frames, unless that is SAME_BATCH, so that a round trip is one call.
GRAFT_EXPORT int32_t graft_collect(Device* device, uint32_t* frames, int32_t batch, double clockLimit) {
  return guarded(FAILED, [&] {
    if (batch != SAME_BATCH) device->submit(batch);
    return device->collect(frames, clockLimit > 0 ? static_cast<uint64_t>(clockLimit < 1e18 ? clockLimit : 1e18) : 0);
  });
}

GRAFT_EXPORT double graft_cycles(const Device* device) { return device->cycles; }
GRAFT_EXPORT void graft_close(Device* device) { delete device; }
