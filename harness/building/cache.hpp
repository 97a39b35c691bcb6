#pragma once

// Results that are slow to make, kept between runs in $XDG_CACHE_HOME/mechcheck.

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace mechcheck::harness {

// An entry is one file that holds its whole key and a checksum, and appears by renaming. So runs need no locks, and
// whatever happens to the folder can only cost time: an entry that is not exactly right is not found.
class cache {
public:
    // Throws input_error if MECHCHECK_CACHE_MIB is malformed.
    explicit cache(bool is_wanted = true);

    // Removes the entries used longest ago, until the rest fit the limit.
    ~cache();
    cache(const cache&) = delete;
    cache& operator=(const cache&) = delete;

    // The key must hold everything that affects the contents.
    std::optional<std::string> find(std::string_view key) const;
    void keep(std::string_view key, std::string_view contents);

    bool is_on() const { return is_on_; }
    const std::filesystem::path& folder() const { return folder_; }
    std::uintmax_t limit() const { return limit_; } // [bytes]
    std::uintmax_t size() const;                    // [bytes]

    // Why it could not be used or added to; empty if it could.
    const std::string& trouble() const { return trouble_; }

    // Throws input_error if an entry cannot be removed.
    void clear();

private:
    std::filesystem::path entry_for(std::string_view key) const;

    std::filesystem::path folder_;
    std::uintmax_t limit_;
    std::string trouble_;
    bool is_on_ = false;
};

// Stands for a long text in a key.
std::string digest(std::string_view);

// The bytes of a file that a tool has made. Throws input_error.
std::string read_bytes(const std::filesystem::path&);

} // namespace mechcheck::harness
