// The native engine's loop: it clocks the model, and returns to Python only at an event.
// ports.h is written for each design. Ports are packed as `Bus` in design.py packs them.

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>

#include "clocking.h"
#include "ports.h"

namespace {

struct Bench {
    VerilatedContext context;
    Vtop top{&context, ""};
    Clocking clocking{top};
    std::string failure;
    int idle_cycles = 0;
    bool started = false;
};

thread_local Bench* running = nullptr;

}  // namespace

double sc_time_stamp() {
    if (!running) return 0;
    return running->clocking.now_us * std::pow(10.0, -6 - running->context.timeprecision());
}

extern "C" {

Bench* bench_open(int idle_cycles) {
    auto* bench = new Bench;
    bench->idle_cycles = idle_cycles;
    bench->context.randSeed(1);  // `$random` starts afresh, and as it does under cocotb.
    return bench;
}

void bench_close(Bench* bench) {
    running = bench;
    try {
        if (bench->failure.empty()) bench->top.final();
    } catch (const std::runtime_error&) {  // The run is over, so a `final` block cannot fail it.
    }
    running = nullptr;
    delete bench;
    std::fflush(stdout);
}

const char* bench_failure(Bench* bench) { return bench->failure.c_str(); }

// Returns the ticks run, or 0 if the model has stopped.
uint64_t bench_run(Bench* bench, const unsigned char* inputs, uint64_t ticks, bool skip_idle,
                   unsigned char* outputs) {
    Verilated::threadContextp(&bench->context);
    running = bench;
    try {
        // It starts with every input low, so that an asynchronous reset has a first edge.
        if (!std::exchange(bench->started, true)) bench->top.eval();
        bench->top.idle_cycles = bench->idle_cycles;
        set_inputs(bench->top, inputs);
        const uint64_t ran = bench->clocking.run(ticks, skip_idle);
        std::memcpy(outputs, &bench->top.outputs, OUTPUT_BYTES);
        return ran;
    } catch (const std::runtime_error& error) {
        bench->failure = error.what();
        return 0;
    }
}

}  // extern "C"
