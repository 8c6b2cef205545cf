// cepstra._native: what the package's Python needs of the library. cepstra/_native.pyi describes
// it. lint: alone

#include "extractor.hpp"
#include "gil_released.hpp"
#include "model.hpp"
#include "presets.hpp"
#include "training.hpp"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <filesystem>
#include <utility>

#define CEPSTRA_QUOTED(word) #word
#define CEPSTRA_NAME_OF(macro) CEPSTRA_QUOTED(macro)

namespace nb = nanobind;

namespace cepstra::python {
namespace {

using signal_array = nb::ndarray<const float, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using unlocked = nb::call_guard<gil_released>;

std::span<const float> span_of(const signal_array& samples) {
    return {samples.data(), samples.size()};
}

std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

auto without_gil(const auto& work) {
    const gil_released meanwhile;
    return work();
}

/// The rows and their times, as arrays that share the memory they are in; and `non_finite`.
nb::tuple arrays_of(extract made) {
    struct memory {
        table<float> rows;
        std::vector<double> times;
    };
    auto held = std::make_unique<memory>(memory{std::move(made.rows), {}});
    const std::size_t count = held->rows.rows();
    held->rows.reserve(1);  // so that even empty arrays have an address
    held->times.resize(count + 1);
    for (std::size_t i = 0; i < count; ++i) {
        held->times[i] = held->rows.when(i).time.value;
    }
    const nb::capsule owner(held.get(),
                            [](void* kept) noexcept { delete static_cast<memory*>(kept); });
    memory& kept = *held.release();
    return nb::make_tuple(nb::ndarray<nb::numpy, float>(kept.rows.values().data(),
                                                        {count, kept.rows.columns()}, owner),
                          nb::ndarray<nb::numpy, double>(kept.times.data(), {count}, owner),
                          made.non_finite);
}

/// A message may quote a file's name or a part of its content, and so need not be UTF-8.
void raise_value_error(std::string_view message) {
    const nb::object words =
        nb::steal(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
    if (words.is_valid()) {
        PyErr_SetObject(PyExc_ValueError, words.ptr());
    }
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const error& problem) {
        raise_value_error(problem.what());
    } catch (const std::filesystem::filesystem_error& problem) {
        raise_value_error(problem.what());
    }
}

void bind_pipelines(nb::module_& module) {
    module.def("stage_defaults", stage_defaults);
    module.def("preset_defaults", preset_defaults);
    module.def("preset_stages", preset_stages);
    nb::class_<extractor>(module, "Extractor")
        .def(nb::init<double, std::string_view>())
        .def_prop_ro("columns", [](const extractor& self) { return self.output().columns; })
        .def_prop_ro("frame_length",
                     [](const extractor& self) { return self.output().frame_length; })
        .def_prop_ro("hop", [](const extractor& self) { return self.output().hop; })
        .def_prop_ro("latency",
                     [](const extractor& self) {
                         const std::size_t samples = self.output().latency;
                         return samples == layout::until_flush ? std::nullopt
                                                               : std::optional(samples);
                     })
        .def_prop_ro("decides", &extractor::decides)
        .def_prop_ro("streams", &extractor::streams)
        .def("analyse",
             [](const extractor& self, const signal_array& samples) {
                 return arrays_of(without_gil([&] { return self.analyse(span_of(samples)); }));
             })
        .def("push",
             [](extractor& self, const signal_array& block) {
                 return arrays_of(without_gil([&] { return self.push(span_of(block)); }));
             })
        .def("flush",
             [](extractor& self) { return arrays_of(without_gil([&] { return self.flush(); })); })
        .def("reset", &extractor::reset);
}

using span_tuple = std::tuple<double, double, std::string, float>;
using take_tuple =
    std::tuple<signal_array, double, std::string, std::vector<span_tuple>, std::string>;
using warning_list = std::vector<std::string>;

std::pair<std::vector<span_tuple>, warning_list> classify(const model& self,
                                                          const signal_array& samples, double rate,
                                                          std::optional<double> every,
                                                          float min_confidence) {
    std::vector<span_tuple> all;
    warning_list warnings;
    for (const label_span& span :
         self.classify(span_of(samples), rate, every, min_confidence, warnings)) {
        all.emplace_back(span.start.value, span.end.value, span.label, span.confidence);
    }
    return {all, warnings};
}

std::pair<std::string, warning_list> fit_tuples(std::string_view recipe, std::string_view options,
                                                const std::vector<take_tuple>& given) {
    std::vector<take> takes;
    for (const auto& [samples, rate, label, spans, group] : given) {
        takes.push_back({span_of(samples), {rate}, label, {}, group});
        for (const auto& [start, end, name, confidence] : spans) {
            takes.back().spans.push_back({{start}, {end}, name, confidence});
        }
    }
    warning_list warnings;
    std::string file = without_gil([&] { return fit(recipe, options, takes, warnings); });
    return {std::move(file), std::move(warnings)};
}

void bind_models(nb::module_& module) {
    module.def("built_in_models", tables::built_in_models);
    module.def("recipe_table", tables::recipes);
    module.def("fit", fit_tuples);
    module.def("namespace_for",
               [](const nb::bytes& file) { return namespace_for(string_of(file)); });
    module.def("write_file", [](const nb::bytes& file, std::string_view content) {
        const std::string name = string_of(file);
        without_gil([&] { write_file(name, content); });
    });
    nb::class_<model>(module, "Model")
        .def_static("from_text", &model::from_text, unlocked())
        .def_static("open",
                    [](const nb::bytes& file, bool may_be_built_in) {
                        const std::string name = string_of(file);
                        return without_gil([&] { return model::open(name, may_be_built_in); });
                    })
        .def_prop_ro("recipe", &model::recipe)
        .def_prop_ro("unit", &model::unit)
        .def_prop_ro("rate", &model::rate)
        .def_prop_ro("labels", &model::labels)
        .def("file_text", &model::file_text, unlocked())
        .def("header_text", &model::header_text, unlocked())
        .def("classify", classify, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), unlocked());
}

}  // namespace
}  // namespace cepstra::python

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_native, module) {
    nb::register_exception_translator(cepstra::python::translate);
    nb::set_leak_warnings(false);  // a pipeline that a daemon thread holds at exit is no leak
    module.attr("version") = CEPSTRA_VERSION;
    module.attr("instruction_set") = std::string_view(CEPSTRA_NAME_OF(CEPSTRA_ISA)).substr(4);
    cepstra::python::bind_pipelines(module);
    cepstra::python::bind_models(module);
}
