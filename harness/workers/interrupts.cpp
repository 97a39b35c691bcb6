#include <array>
#include <atomic>
#include <csignal>

#include <sys/wait.h>

#include "harness/workers/interrupts.hpp"

namespace mechcheck::harness {
namespace {

constexpr std::array interrupts{SIGINT, SIGTERM, SIGHUP, SIGQUIT};
std::array<std::atomic<pid_t>, max_workers> groups;

void on_interrupt(int number) {
    for (const auto& group: groups) {
        if (const pid_t leader = group; leader > 0 && kill(-leader, SIGKILL) == 0) waitpid(leader, nullptr, 0);
    }
    std::signal(number, SIG_DFL);
    std::raise(number);
}

void replace(pid_t from, pid_t to) {
    for (auto& group: groups) {
        if (group != from) continue;
        group = to;
        return;
    }
}

} // namespace

void kill_on_interrupt(pid_t group) {
    replace(0, group);
    for (int number: interrupts) {
        if (std::signal(number, on_interrupt) == SIG_IGN) std::signal(number, SIG_IGN); // as under nohup
    }
}

void spare_on_interrupt(pid_t group) { replace(group, 0); }

void restore_default_interrupts() {
    for (int number: interrupts) std::signal(number, SIG_DFL);
}

} // namespace mechcheck::harness
