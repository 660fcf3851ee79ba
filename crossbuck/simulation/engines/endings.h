// The model ends a simulation through these, since Verilator's own would end the process.
// Renaming them on the command line would keep g++ from using its precompiled header.

#include <stdexcept>

inline void bench_finish(const char*, int, const char*) {
    throw std::runtime_error{"Verilog $finish"};
}
inline void bench_stop(const char*, int, const char*, bool = true) {
    throw std::runtime_error{"Verilog $stop"};
}
inline void bench_fatal(const char*, int, const char*, const char* why) {
    throw std::runtime_error{why};
}

#define VL_FINISH_MT bench_finish
#define VL_STOP_MT bench_stop
#define VL_FATAL_MT bench_fatal
