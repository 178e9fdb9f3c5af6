// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/uep/payload.h>

// Converts the structs of payload.h to and from dictionaries whose keys are their fields' names.
// Strings cross as bytes, since paths, and messages that hold them, need not be UTF-8.
namespace gr::uep::python::structs
{

/// `fields_of<T>::each(value, visit)` calls `visit(name, field)` for each field of a struct.
template <typename T>
struct fields_of {
    using is_not_listed = void;
};

#include "payload_fields.inc" // written by cmake/struct_fields.py

template <typename T, typename = void>
constexpr bool is_struct = true;
template <typename T>
constexpr bool is_struct<T, typename fields_of<T>::is_not_listed> = false;

template <typename T, template <typename...> class Template>
constexpr bool is_a = false;
template <template <typename...> class Template, typename... Arguments>
constexpr bool is_a<Template<Arguments...>, Template> = true;

template <typename T>
py::object to_python(const T& value)
{
    if constexpr (is_struct<T>) {
        py::dict fields;
        fields_of<T>::each(
            value, [&](const char* name, const auto& field) { fields[name] = to_python(field); });
        return fields;
    } else if constexpr (is_a<T, std::vector>) {
        py::list items;
        for (const auto& item : value)
            items.append(to_python(item));
        return items;
    } else if constexpr (is_a<T, std::optional>) {
        return value ? to_python(*value) : py::object(py::none());
    } else if constexpr (is_a<T, std::function>) {
        return py::none();
    } else if constexpr (std::is_same_v<T, std::string>) {
        return py::bytes(value);
    } else {
        return py::cast(value);
    }
}

// The two types that have a conversion of their own.
void assign(file_key& key, py::handle bytes);
void assign(payload::source& kind, py::handle name);

/// None and a missing key leave a value as it is. A key that names no field is an error.
template <typename T>
void assign(T& value, py::handle given)
{
    if (given.is_none())
        return;
    if constexpr (is_struct<T>) {
        const py::dict left = given.attr("copy")();
        fields_of<T>::each(value, [&](const char* name, auto& field) {
            assign(field, left.attr("pop")(name, py::none()));
        });
        if (!left.empty())
            throw py::type_error("payload.h has no field for " +
                                 std::string(py::str(left.attr("keys")())));
    } else if constexpr (is_a<T, std::vector>) {
        for (const py::handle item : given)
            assign(value.emplace_back(), item);
    } else if constexpr (is_a<T, std::optional>) {
        assign(value.emplace(), given);
    } else if constexpr (is_a<T, std::function>) {
        throw py::type_error("a Python function must be wrapped in a python_callback");
    } else if constexpr (std::is_same_v<T, bool>) {
        value = py::bool_(py::reinterpret_borrow<py::object>(given));
    } else if constexpr (std::is_integral_v<T>) {
        value = py::int_(py::reinterpret_borrow<py::object>(given)).cast<T>(); // takes 2e9 too
    } else {
        value = given.cast<T>();
    }
}

template <typename T>
T from_python(py::handle given)
{
    T value;
    assign(value, given);
    return value;
}

} // namespace gr::uep::python::structs
