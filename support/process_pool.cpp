#include "support/process_pool.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <list>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/input_error.hpp"
#include "support/interrupts.hpp"
#include "support/text_file.hpp"

namespace mechcheck::support {
namespace {

constexpr std::size_t max_process_output = 256 * mebibyte;

std::string without_colours(const std::string& text) {
    std::string plain;
    for (std::size_t from = 0; from < text.size();) {
        const auto code = std::min(text.find("\x1b[", from), text.size());
        plain.append(text, from, code - from);
        from = std::min(text.find_first_not_of("0123456789;", code + 2), text.size()) + 1;
    }
    return plain;
}

std::vector<std::string> environment_with(std::vector<std::string> entries) {
    const auto given = entries;
    for (char** entry = environ; *entry; ++entry) {
        const std::string_view name(*entry, std::strcspn(*entry, "=") + 1);
        if (std::ranges::none_of(given, [&](const auto& own) { return own.starts_with(name); }))
            entries.emplace_back(*entry);
    }
    return entries;
}

std::vector<char*> null_terminated(const std::vector<std::string>& texts) {
    std::vector<char*> pointers(texts.size() + 1);
    for (std::size_t k = 0; k < texts.size(); ++k) pointers[k] = const_cast<char*>(texts[k].c_str());
    return pointers;
}

[[noreturn]] void become(const process_request& request, int output, pid_t parent) {
    constexpr int cannot_run = 127; // as in a shell
    setpgid(0, 0);
    restore_default_interrupts();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(cannot_run);
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    const auto environment = environment_with(request.environment);
    if (chdir(request.folder.c_str()) == 0)
        execvpe(request.words[0].c_str(), null_terminated(request.words).data(), null_terminated(environment).data());
    dprintf(STDERR_FILENO, "cannot run %s: %s", request.words[0].c_str(), std::strerror(errno));
    _exit(cannot_run);
}

class running_process {
public:
    running_process(process_request request, process_pool::callback on_end):
        request_(std::move(request)), on_end_(std::move(on_end)) {
        std::array<int, 2> ends{};
        const auto parent = getpid();
        if (pipe2(ends.data(), O_CLOEXEC) == 0) pid_ = fork();
        if (pid_ < 0) throw input_error(fmt::format("cannot run {}: {}", request_.words[0], std::strerror(errno)));
        if (pid_ == 0) become(request_, ends[1], parent);
        setpgid(pid_, pid_);
        kill_on_interrupt(pid_);
        close(ends[1]);
        output_ = ends[0];
        fcntl(output_, F_SETFL, O_NONBLOCK);
    }

    ~running_process() {
        if (pid_ > 0) reap();
        if (output_ >= 0) close(output_);
    }

    running_process(const running_process&) = delete;
    running_process& operator=(const running_process&) = delete;

    int descriptor() const { return output_; }

    // True once it has ended and its callback has run.
    bool attend() {
        siginfo_t state{};
        waitid(P_PID, static_cast<id_t>(pid_), &state, WEXITED | WNOHANG | WNOWAIT);
        read_output();
        if (state.si_pid == 0) result_.stopped = passed_limit();
        if (state.si_pid == 0 && result_.stopped.empty()) return false;
        const int status = reap();
        if (result_.stopped.empty() && WIFSIGNALED(status))
            result_.stopped =
                fmt::format("was killed by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
        result_.succeeded = status == 0 && result_.stopped.empty();
        result_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
        result_.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
        result_.output = without_colours(result_.output);
        on_end_(result_);
        return true;
    }

private:
    void read_output() {
        std::array<char, 1 << 16> block; // NOLINT(cppcoreguidelines-pro-type-member-init): read fills it
        while (output_ >= 0 && result_.output.size() <= max_process_output) {
            const auto count = read(output_, block.data(), block.size());
            if (count == 0) close(std::exchange(output_, -1));
            if (count <= 0) return;
            result_.output.append(block.data(), static_cast<std::size_t>(count));
        }
    }

    std::string passed_limit() const {
        if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count() > request_.timeout)
            return fmt::format("did not end within {:g} s", request_.timeout);
        if (result_.output.size() > max_process_output)
            return fmt::format("printed more than {} MiB", max_process_output / mebibyte);
        double reserved = 0, resident = 0; // [pages]
        std::ifstream(fmt::format("/proc/{}/statm", pid_)) >> reserved >> resident;
        if (resident * getpagesize() > request_.memory * mebibyte)
            return fmt::format("used more than {:g} MiB of memory", request_.memory);
        return {};
    }

    int reap() {
        int status = 0;
        kill(-pid_, SIGKILL);
        waitpid(pid_, &status, 0);
        spare_on_interrupt(std::exchange(pid_, 0));
        return status;
    }

    process_request request_;
    process_pool::callback on_end_;
    process_result result_;
    pid_t pid_ = -1;
    int output_ = -1;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace

void process_pool::run() {
    restore_child_signal();
    std::list<running_process> running;
    while (!waiting_.empty() || !running.empty()) {
        for (; !waiting_.empty() && running.size() < std::max<std::size_t>(size_, 1); waiting_.pop_front())
            running.emplace_back(std::move(waiting_.front().first), std::move(waiting_.front().second));
        std::vector<pollfd> descriptors;
        int patience_ms = 50;
        for (const auto& process: running) {
            descriptors.push_back({process.descriptor(), POLLIN, 0});
            if (process.descriptor() < 0) patience_ms = 1; // it is about to exit
        }
        poll(descriptors.data(), descriptors.size(), patience_ms);
        for (auto p = running.begin(); p != running.end();) p = p->attend() ? running.erase(p) : std::next(p);
    }
}

process_result run_process(const process_request& request) { return run_processes({request}, 1).front(); }

std::vector<process_result> run_processes(const std::vector<process_request>& requests, std::size_t at_once) {
    std::vector<process_result> results(requests.size());
    process_pool pool(at_once);
    for (std::size_t k = 0; k < requests.size(); ++k)
        pool.add(requests[k], [&results, k](const process_result& result) { results[k] = result; });
    pool.run();
    return results;
}

} // namespace mechcheck::support
