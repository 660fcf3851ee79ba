// The native engine's loop: it clocks the model, and returns to Python only at an event.
// ports.h is written for each design. Ports are packed as `Bus` in design.py packs them.

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>

#include "clocking.h"
#include "ports.h"

double sc_time_stamp() { return 0; }

namespace {

struct Bench {
    VerilatedContext context;
    Vtop top{&context, ""};
    Clocking clocking{top};
    std::string failure;
};

}  // namespace

extern "C" {

Bench* bench_open(int idle_cycles) {
    auto* bench = new Bench;
    bench->top.idle_cycles = idle_cycles;
    return bench;
}

void bench_close(Bench* bench) {
    try {
        if (bench->failure.empty()) bench->top.final();
    } catch (const std::runtime_error&) {  // The run is over, so a `final` block cannot fail it.
    }
    delete bench;
    std::fflush(stdout);
}

const char* bench_failure(Bench* bench) { return bench->failure.c_str(); }

// Returns the ticks run, or 0 if the model has stopped.
uint64_t bench_run(Bench* bench, const unsigned char* inputs, uint64_t ticks, bool skip_idle,
                   unsigned char* outputs) {
    Verilated::threadContextp(&bench->context);
    set_inputs(bench->top, inputs);
    try {
        const uint64_t ran = bench->clocking.run(ticks, skip_idle);
        std::memcpy(outputs, &bench->top.outputs, OUTPUT_BYTES);
        return ran;
    } catch (const std::runtime_error& error) {
        bench->failure = error.what();
        return 0;
    }
}

}  // extern "C"
