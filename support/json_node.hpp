#pragma once

// JSON that people write, read with line numbers.

#include <initializer_list>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace mechcheck::support {

inline constexpr std::size_t max_json_depth = 32;

struct bounds {
    double low = -std::numeric_limits<double>::max();
    double high = std::numeric_limits<double>::max();
};

inline constexpr bounds positive{std::numeric_limits<double>::min()};
inline constexpr bounds not_negative{0};

// A value in a JSON file that a person wrote. It knows its line, and every accessor throws an
// input_error that names the place and what was expected.
class json_node {
public:
    // Comments are allowed; repeated keys are not.
    static json_node parse(const std::string& text, const std::string& file_name);

    bool is_null() const { return type_ == type::null; }
    bool is_object() const { return type_ == type::object; }
    bool is_array() const { return type_ == type::array; }
    bool is_string() const { return type_ == type::string; }
    bool is_number() const { return type_ == type::number; }
    const std::string& key() const { return key_; }
    int line() const { return line_; }

    double number(bounds = {}) const;
    long integer(long low, long high) const;
    bool boolean() const;
    const std::string& string() const;
    const std::vector<json_node>& items() const;   // of an array
    const std::vector<json_node>& members() const; // of an object

    // Refuses any other key, with a suggestion.
    const json_node& with_keys(std::initializer_list<const char*>) const;
    const json_node* find(std::string_view key) const;
    const json_node& at(std::string_view key) const;
    double number_or(std::string_view key, double fallback, bounds = {}) const;

    // The items of an array that may be left out.
    const std::vector<json_node>& list(std::string_view key) const;

    // Refuses a "schema" other than `version`; leaving it out is allowed.
    void require_schema(long version) const;

    [[noreturn]] void refuse(const std::string& cause) const;

private:
    enum class type { null, boolean, number, string, array, object };
    friend class json_builder;

    void expect(type, const char* what) const;
    std::string label() const;

    type type_ = type::null;
    int line_ = 0;
    double number_ = 0;
    std::string key_; // for an item, that of its array
    std::string text_;
    std::vector<json_node> children_;
    std::shared_ptr<const std::string> file_name_;
};

} // namespace mechcheck::support
