#include "harness/building/cache.hpp"

#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "reports/text/escaping.hpp"
#include "support/file_writing.hpp"
#include "support/input_error.hpp"
#include "support/text_file.hpp"

namespace mechcheck::harness {
namespace {

int run_cache(const arguments& args) {
    if (!args.operands().empty()) throw input_error("cache takes no operand; --clear empties it");
    cache kept;
    if (!kept.trouble().empty()) throw input_error(kept.trouble());
    if (args.has("clear")) kept.clear();
    support::write_file("-", fmt::format("{}: {:.1f} of {} MiB\n", reports::printable(kept.folder().string()),
                                         static_cast<double>(kept.size()) / support::mebibyte,
                                         kept.limit() / support::mebibyte));
    return exit_code::passed;
}

} // namespace

command cache_command() {
    return {"cache",
            "",
            "Show where builds are cached and how much they take, or empty the cache.",
            {{"clear", "", "remove everything in it"}},
            run_cache};
}

} // namespace mechcheck::harness
