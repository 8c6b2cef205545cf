// lint: needs /usr/include/m_pd.h
// cepstrum~, mfcc~ and bfcc~: one wrapper, with the features as its parameter.

#include "listener.hpp"

#include <cepstra/recipes/strikes_cepstra.hpp>

#include <m_pd.h>
// After m_pd.h, which it needs.
#include <g_canvas.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <string_view>
#include <type_traits>

namespace {

using namespace cepstra;
using pure_data::listener;

/// The product of the resampling factors written in the block~ and switch~ objects around a patch.
double resampling_of(t_canvas* patch) {
    double product = 1;
    for (; patch != nullptr; patch = patch->gl_owner) {
        for (t_gobj* item = patch->gl_list; item != nullptr; item = item->g_next) {
            if (std::string_view(class_getname(item->g_pd)) != "block~") {
                continue;
            }
            const t_binbuf* const words = pd_checkobject(&item->g_pd)->te_binbuf;
            if (binbuf_getnatom(words) > 3) {
                std::array<char, MAXPDSTRING> written{};
                atom_string(binbuf_getvec(words) + 3, written.data(), MAXPDSTRING);
                const t_symbol* const given = canvas_realizedollar(patch, gensym(written.data()));
                const double factor = std::strtod(given->s_name, nullptr);
                product *= factor > 0 ? std::exp2(std::round(std::log2(factor))) : 1;
            }
        }
    }
    return product;
}

template <class Features>
class identifier {
public:
    identifier(t_object& owner, const Features& features)
        : owner_(owner), features_(features), canvas_(canvas_getcurrent()),
          label_out_(outlet_new(&owner, nullptr)), confidence_out_(outlet_new(&owner, &s_float)),
          listener_(hertz{sys_getsr()}, features) {
        names_.reserve(listener_.capacity);
    }

    /// `s_sr` is Pd's rate times the resampling times the overlap, and Pd 0.53 tells neither
    /// factor.
    void start(t_signal& input) {
        const double unlapped = sys_getsr() * resampling_of(canvas_);
        overlap_ = static_cast<std::size_t>((std::max)(std::round(input.s_sr / unlapped), 1.0));
        if (const hertz rate{input.s_sr / static_cast<double>(overlap_)};
            rate != listener_.rate()) {
            const bool trained = !names_.empty();
            listener_ = listener<Features>(rate, features_);
            names_.clear();
            if (trained) {
                fail("the sample rate is now ", rate, ", so the templates were dropped");
            }
        }
    }

    /// Of a block that overlaps the last, only the end is new. A long one replaces all that is
    /// kept.
    void push(std::span<const t_sample> block) noexcept {
        listener_.push(block.size() >= listener_.length ? block
                                                        : block.last(block.size() / overlap_));
    }

    void train(std::span<const t_atom> words) {
        if (words.size() != 1 || !is_label(words[0])) {
            fail("train takes one label, a symbol or a number");
        }
        add(listener_.snapshot(), words[0]);
    }

    void identify(std::span<const t_atom> /*none*/) {
        const decision answer = listener_.identify();
        if (answer.label == decision::none) {
            fail("there are no templates: send train or load first");
        }
        const t_atom name = names_[static_cast<std::size_t>(answer.label)];
        outlet_float(confidence_out_, answer.confidence);
        name.a_type == A_FLOAT ? outlet_float(label_out_, name.a_w.w_float)
                               : outlet_symbol(label_out_, name.a_w.w_symbol);
    }

    void clear(std::span<const t_atom> /*none*/) {
        listener_.clear();
        names_.clear();
    }

    /// A line with the object's name and the rate, then a line for each template.
    void save(std::span<const t_atom> words) {
        const message_list lines(binbuf_new(), binbuf_free);
        binbuf_addv(lines.get(), "sf;", gensym(name()), listener_.rate().value);
        for (std::size_t row = 0; row < listener_.rows().rows(); ++row) {
            binbuf_add(lines.get(), 1, &names_[static_cast<std::size_t>(listener_.labels()[row])]);
            for (const float x : listener_.rows()[row]) {
                binbuf_addv(lines.get(), "f", double{x});
            }
            binbuf_addsemi(lines.get());
        }
        if (binbuf_write(lines.get(), file_in(words).data(), "", 0) != 0) {
            fail("cannot write ", file_in(words).data());
        }
    }

    /// Replaces the templates, unless the file is refused.
    void load(std::span<const t_atom> words) {
        const message_list lines(binbuf_new(), binbuf_free);
        if (binbuf_read(lines.get(), file_in(words).data(), "", 0) != 0) {
            fail("cannot read ", file_in(words).data());
        }
        const std::span<const t_atom> all(binbuf_getvec(lines.get()),
                                          static_cast<std::size_t>(binbuf_getnatom(lines.get())));
        if (!holds_templates(all)) {
            fail(words[0].a_w.w_symbol->s_name, " does not hold templates of ", name(), " at ",
                 listener_.rate());
        }
        clear({});
        std::vector<float> row(listener_.width());
        for (std::size_t line = heading; line < all.size(); line += row.size() + 2) {
            std::ranges::transform(all.subspan(line + 1, row.size()), row.begin(),
                                   [](const t_atom& x) { return x.a_w.w_float; });
            add(row, all[line]);
        }
    }

private:
    using message_list = std::unique_ptr<t_binbuf, void (*)(t_binbuf*)>;
    static constexpr std::size_t heading = 3;  // atoms

    [[nodiscard]] const char* name() const { return class_getname(owner_.ob_pd); }

    static bool is_number(const t_atom& word) {
        return word.a_type == A_FLOAT && math::is_finite(word.a_w.w_float);
    }
    static bool is_label(const t_atom& word) { return is_number(word) || word.a_type == A_SYMBOL; }

    [[nodiscard]] bool holds_templates(std::span<const t_atom> all) const {
        const std::size_t stride = listener_.width() + 2;
        bool fits = all.size() >= heading && atom_getsymbol(all.data()) == gensym(name()) &&
                    atom_getfloat(&all[1]) == listener_.rate().value &&
                    (all.size() - heading) % stride == 0 &&
                    (all.size() - heading) / stride <= listener_.capacity;
        for (std::size_t line = heading; fits && line < all.size(); line += stride) {
            fits = is_label(all[line]) && all[line + stride - 1].a_type == A_SEMI &&
                   std::ranges::all_of(all.subspan(line + 1, listener_.width()), is_number);
        }
        return fits;
    }

    void add(std::span<const float> row, const t_atom& label) {
        const auto known = std::ranges::find_if(names_, [&](const t_atom& other) {
            return other.a_type == label.a_type && atom_getfloat(&other) == atom_getfloat(&label) &&
                   atom_getsymbol(&other) == atom_getsymbol(&label);
        });
        if (!listener_.add(row, static_cast<int>(known - names_.begin()))) {
            fail("no template was added: there is room for ", listener_.capacity, " finite ones");
        }
        if (known == names_.end()) {
            names_.push_back(label);
        }
    }

    [[nodiscard]] std::array<char, MAXPDSTRING> file_in(std::span<const t_atom> words) const {
        if (words.size() != 1 || words[0].a_type != A_SYMBOL) {
            fail("save and load take one file name");
        }
        std::array<char, MAXPDSTRING> path{};
        canvas_makefilename(canvas_, words[0].a_w.w_symbol->s_name, path.data(), MAXPDSTRING);
        return path;
    }

    t_object& owner_;
    Features features_;
    t_canvas* canvas_;
    t_outlet* label_out_;
    t_outlet* confidence_out_;
    listener<Features> listener_;
    std::vector<t_atom> names_;
    std::size_t overlap_ = 1;
};

/// The object as Pd lays it out and calls it. No exception passes into Pd.
template <const auto& Features>
struct object {
    using inside = identifier<std::remove_cvref_t<decltype(Features)>>;

    t_object header;
    t_float constant_input;
    inside* self;

    static inline t_class* kind = nullptr;

    static void set_up(const char* name) {
        kind = class_new(gensym(name), reinterpret_cast<t_newmethod>(as_method(create)),
                         as_method(destroy), sizeof(object), CLASS_DEFAULT, A_NULL);
        class_domainsignalin(kind, offsetof(object, constant_input));
        class_addmethod(kind, as_method(start), gensym("dsp"), A_CANT, A_NULL);
        answer<&inside::train>("train");
        answer<&inside::identify>("identify");
        answer<&inside::clear>("clear");
        answer<&inside::save>("save");
        answer<&inside::load>("load");
    }

private:
    static t_method as_method(auto* function) { return reinterpret_cast<t_method>(function); }

    void guarded(auto work) noexcept {
        try {
            work();
        } catch (const std::exception& problem) {
            pd_error(this, "%s: %s", class_getname(kind), problem.what());
        }
    }

    template <auto Member>
    static void answer(const char* selector) {
        const auto call = [](object* x, t_symbol* /*selector*/, int count, t_atom* words) {
            x->guarded([&] { (x->self->*Member)({words, static_cast<std::size_t>(count)}); });
        };
        class_addmethod(kind, as_method(+call), gensym(selector), A_GIMME, A_NULL);
    }

    static void* create() {
        auto* const x = reinterpret_cast<object*>(pd_new(kind));
        x->guarded([x] { x->self = new inside(x->header, Features); });
        if (x->self == nullptr) {
            pd_free(&x->header.ob_pd);
            return nullptr;
        }
        return x;
    }

    static void destroy(object* x) { delete x->self; }

    static void start(object* x, t_signal** signals) {
        x->guarded([&] { x->self->start(*signals[0]); });
        dsp_add(perform, 3, x->self, signals[0]->s_vec, static_cast<t_int>(signals[0]->s_n));
    }

    // NOLINTBEGIN(performance-no-int-to-ptr): Pd passes pointers as integers
    static t_int* perform(t_int* given) {
        reinterpret_cast<inside*>(given[1])->push(
            {reinterpret_cast<const t_sample*>(given[2]), static_cast<std::size_t>(given[3])});
        return given + 4;
    }
    // NOLINTEND(performance-no-int-to-ptr)
};

// Corners are snapped to bins, so that no band is empty at any sample rate.
constexpr recipes::brent::cepstrum real{};
constexpr recipes::brent::band_cepstrum mel{scale::kind::mel, 60, true};
constexpr recipes::brent::band_cepstrum bark{scale::kind::bark, 0.5, true};

}  // namespace

extern "C" {
[[gnu::visibility("default")]] void cepstrum_tilde_setup() { object<real>::set_up("cepstrum~"); }
[[gnu::visibility("default")]] void mfcc_tilde_setup() { object<mel>::set_up("mfcc~"); }
[[gnu::visibility("default")]] void bfcc_tilde_setup() { object<bark>::set_up("bfcc~"); }
}
