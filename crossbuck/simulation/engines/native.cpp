// The native engine's loop: it clocks the model, and returns to Python only at an event.
// ports.h is written for each design. Ports are packed as `Bus` in design.py packs them.

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>

#include "Vtop.h"
#include "Vtop__Syms.h"
#include "ports.h"

double sc_time_stamp() { return 0; }

// native.py renames Verilator's ways of ending a simulation to these. Its own would end the process.
void bench_finish(const char*, int, const char*) { throw std::runtime_error{"Verilog $finish"}; }
void bench_stop(const char*, int, const char*, bool) { throw std::runtime_error{"Verilog $stop"}; }
void bench_fatal(const char*, int, const char*, const char* why) { throw std::runtime_error{why}; }

namespace {

// If all of the model's state is as it was some laps ago, with the same inputs, and no output has
// changed meanwhile, then it is in a cycle that shows nothing, and whole cycles can be left out.
constexpr uint64_t LAP_TICKS = 256;

struct Bench {
    VerilatedContext context;
    Vtop top{&context, ""};
    unsigned char last_lap[sizeof(Vtop__Syms)], marked[sizeof(Vtop__Syms)];
    std::string failure;

    // Returns the ticks run, and whether the last of them changed an output.
    uint64_t clock(uint64_t ticks, bool& changed) {
        const auto before = top.outputs;
        for (uint64_t ran = 1; ran <= ticks; ++ran) {
            for (int cycle = 0; cycle <= top.idle_cycles; ++cycle) {
                top.clk = 0;
                top.eval();
                top.clk = 1;
                top.eval();
            }
            if (std::memcmp(&top.outputs, &before, sizeof before) != 0) {
                changed = true;
                return ran;
            }
        }
        return ticks;
    }

    uint64_t run(uint64_t ticks, bool skip_idle) {
        const void* state = top.rootp->vlSymsp;
        bool changed = false;
        uint64_t ran = 0;
        // A prescaler takes many laps to come round. Brent's method finds it: the mark is moved up
        // each time that the run has doubled in length.
        uint64_t marked_at = 0;
        while (skip_idle && ticks - ran >= 2 * LAP_TICKS) {
            std::memcpy(last_lap, state, sizeof last_lap);
            if (ran >= 2 * marked_at) {
                std::memcpy(marked, state, sizeof marked);
                marked_at = ran;
            }
            ran += clock(LAP_TICKS, changed);
            if (changed) return ran;
            uint64_t cycle = 0;
            if (std::memcmp(last_lap, state, sizeof last_lap) == 0) cycle = LAP_TICKS;
            else if (std::memcmp(marked, state, sizeof marked) == 0) cycle = ran - marked_at;
            if (cycle) ran += (ticks - ran) / cycle * cycle;
        }
        return ran + clock(ticks - ran, changed);
    }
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
        const uint64_t ran = bench->run(ticks, skip_idle);
        std::memcpy(outputs, &bench->top.outputs, OUTPUT_BYTES);
        return ran;
    } catch (const std::runtime_error& error) {
        bench->failure = error.what();
        return 0;
    }
}

}  // extern "C"
