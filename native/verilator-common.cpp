// Goes before each harness: it turns Verilator's fatal errors into failures that the host can report.
#include <stdexcept>
#include <string>

#ifdef _WIN32
#define GRAFT_EXPORT extern "C" __declspec(dllexport)
#else
#define GRAFT_EXPORT extern "C" __attribute__((visibility("default")))
#endif

// Verilator's own versions of these end the process.
void vl_fatal(const char* file, int line, const char*, const char* message) {
  const std::string place = file && *file ? std::string(file) + ":" + std::to_string(line) + ": " : "";
  throw std::runtime_error(place + message);
}

void vl_finish(const char* file, int line, const char* scope) { vl_fatal(file, line, scope, "Verilog $finish"); }

// Verilator's runtime refers to this, and not every linker leaves it weak.
double sc_time_stamp() { return 0; }

static thread_local std::string lastFailure;

template <typename Result, typename Action>
static Result guarded(Result onFailure, Action action) {
  try {
    return action();
  } catch (const std::exception& failure) {
    lastFailure = failure.what();
    return onFailure;
  }
}

GRAFT_EXPORT const char* graft_last_failure() { return lastFailure.c_str(); }
