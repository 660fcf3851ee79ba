// Clocks a Verilated bench until an output changes. Both the native engine and cocotb's use it.

#include <cstdint>
#include <cstdlib>
#include <cstring>

#include "Vtop.h"
#include "Vtop__Syms.h"

// If all of the model's state is as it was some laps ago, with the same inputs, and no output has
// changed meanwhile, then it is in a cycle that shows nothing, and whole cycles can be left out.
constexpr uint64_t LAP_TICKS = 256;
constexpr uint64_t CYCLE_US = 100;

// `eval` also starts the model, takes a lock to free dead class objects, and flushes the messages
// of other threads, which for a small core is a good part of its time. Both engines start the
// model before they clock it, and plain logic then needs only the function within. That is not
// Verilator's public interface, so `eval` stands in if a later release has no such function.
template <class Model>
auto evaluate_plain(Model& top, int) -> decltype(Vtop___024root___eval(top.rootp)) {
    Vtop___024root___eval(top.rootp);
}
template <class Model>
void evaluate_plain(Model& top, ...) {
    top.eval();
}

struct Clocking {
    Vtop& top;
    unsigned char last_lap[sizeof(Vtop__Syms)], marked[sizeof(Vtop__Syms)];
    uint64_t now_us = 0;  // for `$time`; logic that can read it never skips

    // Verilator takes a seed of 0, as in `$random(seed)`, from the C library's generator.
    explicit Clocking(Vtop& model) : top{model} {
#ifdef _WIN32
        std::srand(1);
#else
        srand48(1);
#endif
    }

    // Returns the ticks run, and whether the last of them changed an output.
    uint64_t clock(uint64_t ticks, bool plain, bool& changed) {
        const auto before = top.outputs;
        for (uint64_t ran = 1; ran <= ticks; ++ran) {
            for (int cycle = 0; cycle <= top.idle_cycles; ++cycle) {
                top.clk = 0;
                plain ? evaluate_plain(top, 0) : top.eval();
                now_us += CYCLE_US / 2;
                top.clk = 1;
                plain ? evaluate_plain(top, 0) : top.eval();
                now_us += CYCLE_US / 2;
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
            ran += clock(LAP_TICKS, true, changed);
            if (changed) return ran;
            uint64_t cycle = 0;
            if (std::memcmp(last_lap, state, sizeof last_lap) == 0) cycle = LAP_TICKS;
            else if (std::memcmp(marked, state, sizeof marked) == 0) cycle = ran - marked_at;
            if (cycle) ran += (ticks - ran) / cycle * cycle;
        }
        return ran + clock(ticks - ran, skip_idle, changed);
    }
};
