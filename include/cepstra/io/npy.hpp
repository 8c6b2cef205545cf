#pragma once

#include <cepstra/io/output_file.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace cepstra::io {

/// Writes rows as they come to a NumPy file of float32, format 1.0.
class npy_writer {
public:
    /// `out` must be a real file: `finish` goes back to write the number of rows.
    npy_writer(output_file& out, std::size_t columns) : out_(&out), columns_(columns) {
        out.write(header());
    }

    void write(std::span<const float> row) {
        out_->write({reinterpret_cast<const char*>(row.data()), row.size_bytes()});
        ++rows_;
    }

    void finish() { out_->rewrite_start(header()); }

private:
    /// Always 128 bytes, of which 118 follow the length.
    [[nodiscard]] std::string header() const {
        std::string bytes("\x93NUMPY\x01\x00\x76\x00", 10);
        bytes += text("{'descr': '", std::endian::native == std::endian::little ? "<" : ">",
                      "f4', 'fortran_order': False, 'shape': (", rows_, ", ", columns_, "), }");
        bytes.resize(127, ' ');
        return bytes + '\n';
    }

    output_file* out_;
    std::size_t columns_;
    std::uint64_t rows_ = 0;
};

}  // namespace cepstra::io
