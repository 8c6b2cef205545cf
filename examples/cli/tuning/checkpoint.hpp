#pragma once

#include <cepstra/io/path.hpp>
#include <cepstra/train/tuning.hpp>

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

namespace cepstra::cli {

/// A search's log of energies, kept in a file so that an interrupted run can resume.
class checkpoint {
public:
    /// Reads the file if it exists, and refuses one that another job wrote. `job` stands for all
    /// that the energies depend on. With an empty path nothing is kept.
    checkpoint(io::path file, std::string_view recipe, std::string job);

    [[nodiscard]] train::energy_log& log() noexcept { return log_; }

    /// Writes the file, if the last time was a while ago. Any thread may call it.
    void save_if_due();
    void save();

private:
    [[nodiscard]] train::energy_log::entries read() const;

    io::path file_;
    std::string recipe_;
    std::string job_;
    train::energy_log log_;
    std::mutex writing_;
    std::chrono::steady_clock::time_point due_{};
};

}  // namespace cepstra::cli
