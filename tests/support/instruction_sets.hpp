#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace squaresort::test {

/// Runs `check` with each instruction set that Highway can dispatch to on this CPU.
template <class Check> void on_every_instruction_set(const Check& check) {
  for (auto targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
    SCOPED_TRACE(hwy::TargetName(targets & -targets));
    hwy::SetSupportedTargetsForTest(targets & -targets);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

} // namespace squaresort::test
