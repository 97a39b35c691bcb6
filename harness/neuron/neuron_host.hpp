#pragma once

// The user's NEURON: compiling originals with nrnivmodl and running them, through the cache.

#include <map>

#include "harness/building/cache.hpp"
#include "harness/building/installations.hpp"
#include "harness/workers/worker.hpp"
#include "suites/neuron/original.hpp"
#include "support/process_pool.hpp"

namespace mechcheck::harness {

// A mechanism as NEURON is given it.
struct neuron_module {
    std::string name;
    std::string source = {};                 // empty for a built-in one
    std::vector<std::string> libraries = {}; // in the workspace
};

class neuron_host {
public:
    // Throws input_error if there is no NEURON.
    neuron_host(worker_limits, bool uses_cache);

    using library_callback = std::function<void(const std::string& library, const std::string& failure)>;

    // These two queue their work, unless the cache has the result. Callbacks get a result or the cause of failure.
    void compile(const std::string& text, support::process_pool&, const library_callback&);
    void describe(const neuron_module&, support::process_pool&,
                  const std::function<void(const suites::neuron::description&, const std::string& failure)>&);

    // For a worker. A trial in which NEURON fails, crashes or passes a limit has a recording that says so.
    std::vector<suites::neuron::recording> run(const neuron_module&, const std::vector<suites::neuron::run_request>&);

    // NMODL for a mechanism that gives the ion a current, as the runner needs for an original that reads one.
    static std::string flux_source(const std::string& ion);

    const std::string& cache_trouble() const { return cache_.trouble(); }

private:
    std::filesystem::path new_folder();
    support::process_request compiler_request(const std::filesystem::path& folder) const;
    std::string key_of(const neuron_module&) const;
    support::process_request runner_request(const neuron_module&, const json& trials,
                                            const std::filesystem::path& folder) const;

    python_package package_;
    std::filesystem::path nrnivmodl_;
    std::string identity_;
    worker_limits limits_;
    cache cache_;
    support::temporary_folder workspace_;
    std::size_t folders_ = 0;
    std::map<std::string, std::vector<library_callback>> compiling_; // by text, which several ports may share
};

} // namespace mechcheck::harness
