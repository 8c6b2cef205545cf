// lint: alone
// Runs the benchmarks, then prints the table of ratios. --chart=FILE.svg, as the last argument,
// also draws the MFCC against the peers' FFTs.

#include "ratios.hpp"

#include <cepstra/io/chart.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <map>
#include <string>
#include <vector>

namespace {

/// Passes every report on, and keeps each case's best time per item.
class recorder : public benchmark::BenchmarkReporter {
public:
    bool ReportContext(const Context& context) override { return display_->ReportContext(context); }
    void Finalize() override { display_->Finalize(); }

    void ReportRuns(const std::vector<Run>& runs) override {
        display_->ReportRuns(runs);
        for (const Run& run : runs) {
            if (run.run_type == Run::RT_Iteration && run.iterations > 0) {
                const auto items = run.counters.find("items_per_second");
                const double seconds =
                    items != run.counters.end()
                        ? 1 / items->second.value
                        : run.cpu_accumulated_time / static_cast<double>(run.iterations);
                const std::string& args = run.run_name.args;
                const std::string name =
                    run.run_name.function_name + (args.empty() ? "" : "/") + args;
                double& best = best_.try_emplace(name, seconds).first->second;
                best = std::min(best, seconds);
            }
        }
    }

    void print_ratios(std::FILE* out) const {
        std::fprintf(out, "\n%-30s %12s  %-30s %12s %8s\n", "case", "ns per item", "against",
                     "ns per item", "ratio");
        for (const auto& [of, over] : bench::ratios()) {
            if (best_.contains(of) && best_.contains(over)) {
                std::fprintf(out, "%-30s %12.1f  %-30s %12.1f %8.2f\n", of.c_str(),
                             1e9 * best_.at(of), over.c_str(), 1e9 * best_.at(over),
                             best_.at(of) / best_.at(over));
            }
        }
    }

    [[nodiscard]] std::string chart() const {
        cepstra::io::chart picture("A whole MFCC, against a real FFT alone",
                                   {"FFT size", 0, 3, {"512", "1024", "2048"}},
                                   {"time, as a share of FFTW's", 0, 1.5});
        std::size_t colour = 0;
        for (const std::string name :
             {"mfcc_batch", "mfcc_frame", "fftw_rfft", "mkl_rfft", "ipp_rfft"}) {
            std::vector<double> shares;
            for (const std::string size : {"/512", "/1024", "/2048"}) {
                if (best_.contains(name + size) && best_.contains("fftw_rfft" + size)) {
                    shares.push_back(best_.at(name + size) / best_.at("fftw_rfft" + size));
                }
            }
            if (shares.size() == 3) {
                picture.line(std::vector{0.5, 1.5, 2.5}, shares,
                             {name, colour++, name.ends_with("rfft")});
            }
        }
        return picture.svg();
    }

    [[nodiscard]] bool is_for_people() const {
        return dynamic_cast<benchmark::ConsoleReporter*>(display_) != nullptr;
    }

private:
    benchmark::BenchmarkReporter* display_ = benchmark::CreateDefaultDisplayReporter();
    std::map<std::string, double> best_;
};

}  // namespace

int main(int argc, char** argv) {
    const std::string last = argv[argc - 1];
    const bool draws = last.starts_with("--chart=");
    argc -= draws ? 1 : 0;
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    recorder results;
    benchmark::RunSpecifiedBenchmarks(&results);
    results.print_ratios(results.is_for_people() ? stdout : stderr);
    benchmark::Shutdown();
    return !draws || std::ofstream(last.substr(8)) << results.chart() ? 0 : 1;
}
