// cocotb's own main program, on a model that can clock itself.
//
// A testbench that writes a number of ticks to `stride` has the model run for so long, or until an
// output changes, with no callback in between. `strode` then has the ticks run, and `strides` has
// changed. To the main program that is one event of a model with delays in it. A testbench that
// leaves `stride` at 0 drives the clock as usual, and sees every edge.
//
// A stride of `POWER_ON` puts the model back as it was made, for another scenario, and starts it
// with every input low. It then sleeps until the next stride, so that the next inputs which it sees
// are that scenario's.

#include "clocking.h"

double sc_time_stamp();

class Striding : public Vtop {
  public:
    explicit Striding(const char* name) : Vtop(name) {
        std::memcpy(as_made, rootp->vlSymsp, sizeof as_made);
    }

    void eval_step() {
        if (!asleep) Vtop::eval_step();
    }

    bool eventsPending() {
        if (!stride) return false;
        const bool flipped = !strides;
        asleep = stride == POWER_ON;
        if (asleep) {
            std::memcpy(static_cast<void*>(rootp->vlSymsp), as_made, sizeof as_made);
            Vtop::eval_step();
            strode = 1;
        } else {
            strode = clocking.run(stride, true);
        }
        stride = 0;
        strides = flipped;
        return true;
    }

    uint64_t nextTimeSlot() {
        return static_cast<uint64_t>(sc_time_stamp()) + strode * (idle_cycles + 1) * CYCLE_US;
    }

  private:
    static constexpr uint64_t POWER_ON = (uint64_t{1} << 48) - 1;
    bool asleep = false;
    unsigned char as_made[sizeof(Vtop__Syms)];
    Clocking clocking{*this};
};

#define Vtop Striding
#include "cocotb_main.h"
