#include "harness/python/python_host.hpp"

#include <cstring>

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include "abi/guards/call_site.hpp"
#include "python_scripts.hpp"
#include "reports/json/json.hpp"
#include "support/python.hpp"

namespace mechcheck::harness {
namespace {

// Python's stable ABI, looked up at run time, so that one program works with any version, or with none.
class interpreter {
public:
    explicit interpreter(const std::string& script) {
        const char* chosen = std::getenv("MECHCHECK_PYTHON");
        const auto answer = run_process(support::python_request(
            chosen ? chosen : "python3", {"-c", describe_python_script}, support::python_start_up));
        if (!answer.succeeded)
            throw input_error("--python needs Python: " +
                              (answer.stopped.empty() ? answer.output : "it " + answer.stopped));
        const auto description = answer_of(answer);
        const auto found = reports::parse_json(description);
        library_ = dlopen(found["library"].get<std::string>().c_str(), RTLD_NOW | RTLD_GLOBAL);
        if (!library_)
            throw input_error(
                fmt::format("--python needs Python's shared library (on Debian, libpython3): {}", dlerror()));
        setenv("PYTHONHOME", found["home"].get<std::string>().c_str(), 1);
        setenv("MECHCHECK_PYTHON_ENVIRONMENT", description.c_str(), 1);
        setenv("MECHCHECK_PYTHON_SCRIPT", script.c_str(), 1);
        call<void>("Py_InitializeEx", 0);
        unsetenv("PYTHONHOME");
        globals_ = call<void*>("PyDict_New");
        call<int>("PyDict_SetItemString", globals_, "__builtins__", call<void*>("PyEval_GetBuiltins"));
        run(python_worker, file_input);
        errors_ = call<void*>("PyDict_GetItemString", globals_, "errors");
    }

    std::string evaluate(const char* expression) {
        return call<const char*>("PyUnicode_AsUTF8AndSize", run(expression, eval_input), nullptr);
    }

    // Arbor runs callbacks without the interpreter's lock.
    void release_lock() { call<void*>("PyEval_SaveThread"); }

    // The traceback of an exception that a callback has left set, printed or dropped; empty if there is none.
    std::string take_error() {
        const int state = call<int>("PyGILState_Ensure");
        if (call<void*>("PyErr_Occurred")) call<void>("PyErr_PrintEx", 0); // to the hook that keeps it
        auto text = call<ssize_t>("PyList_Size", errors_) > 0
                        ? evaluate("errors.pop(0).encode(errors='replace').decode()")
                        : "";
        call<void>("PyGILState_Release", state);
        return text;
    }

private:
    static constexpr int file_input = 257, eval_input = 258;

    template <typename Result, typename... Arguments>
    Result call(const char* name, Arguments... arguments) {
        auto& function = functions_[name];
        if (!function) function = dlsym(library_, name);
        if (!function)
            throw input_error(fmt::format("this Python lacks {}; --python needs Python 3.10 or later", name));
        return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
    }

    void* run(const char* code, int mode) {
        void* compiled = call<void*>("Py_CompileString", code, "<mechcheck>", mode);
        void* result = compiled ? call<void*>("PyEval_EvalCode", compiled, globals_, globals_) : nullptr;
        if (result) return result;
        call<void>("PyErr_PrintEx", 0);
        throw abi::catalogue_fault("Python could not be set up");
    }

    void* library_ = nullptr;
    void *globals_ = nullptr, *errors_ = nullptr;
    std::map<const char*, void*> functions_;
};

} // namespace

abi::library load_python_catalogue(const std::string& script) {
    if (access(script.c_str(), R_OK) != 0)
        throw input_error(fmt::format("cannot read {}: {}", script, std::strerror(errno)));
    static interpreter python(script);
    static const auto library = [&] {
        std::string path;
        abi::enter_catalogue("the script", [&] { path = python.evaluate("find_catalogue()"); });
        if (path.empty()) throw input_error(fmt::format("cannot use {}:\n{}", script, python.take_error()));
        abi::library loaded(path);
        python.release_lock();
        abi::pending_error = [] { return python.take_error(); };
        return loaded;
    }();
    return library;
}

} // namespace mechcheck::harness
