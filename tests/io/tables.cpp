// Lists and annotations as corpora and editors write them, and the corpus that they make.

#include "support/program.hpp"
#include "support/signals.hpp"

#include <cepstra/io/corpus.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/list.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

using namespace cepstra;
using doctest::Contains;

namespace {

using spans = std::vector<label_span>;
using recordings = std::vector<io::recording>;
using words = std::vector<std::string>;

constexpr std::string_view raven =
    "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\t";

#if defined(CEPSTRA_UTF8PROC)
constexpr bool has_unicode = true;
#else
constexpr bool has_unicode = false;
#endif

/// Each of these must be read without a warning.
spans track(std::string_view bytes) {
    words warnings;
    spans all = io::parse_label_track(bytes, "t", &warnings);
    CHECK(warnings == words{});
    return all;
}

recordings list(std::string_view bytes, const io::list_options& options = {}) {
    words warnings;
    recordings all = io::parse_list(bytes, "l.csv", options, &warnings);
    std::erase_if(warnings, [](const auto& one) { return one.find("is near it") != one.npos; });
    CHECK(warnings == words{});
    return all;
}

std::string lines(const words& all) {
    std::string joined;
    for (const std::string& line : all) {
        joined += line + "\n";
    }
    return joined;
}

/// A folder with a.wav and b.wav, which last 2 s at 1 kHz.
struct archive : support::scratch {
    archive() {
        write_audio("a.wav", sound, 1'000);
        write_audio("b.wav", sound, 1'000);
    }

    io::corpus open(const std::string& name, io::corpus_options options = {}) {
        options.on_warning = [this](std::string_view message) {
            const std::scoped_lock one_at_a_time(lock);
            said += text(message, "\n");
        };
        return io::corpus(*this / name, std::move(options));
    }

    /// The labels of each entry of a list.
    std::vector<spans> labels_in(const std::string& rows, io::corpus_options options = {}) {
        write("list.csv", rows);
        const io::corpus all = open("list.csv", std::move(options));
        std::vector<spans> found(all.size());
        all.for_each({1'000}, [&](const train::example& one) {
            found[one.index].assign(one.spans.begin(), one.spans.end());
        });
        return found;
    }

    [[nodiscard]] bool has_said(std::string_view part) const {
        return said.find(part) != said.npos;
    }

    std::vector<float> sound = support::noise(2'000);
    std::mutex lock;
    std::string said;
};

}  // namespace

TEST_CASE("the exports of Raven, Praat and Sonic Visualiser read as Audacity's do") {
    const spans clean{{{0.5}, {1.25}, "hi \"hat\""}, {{2}, {3}, "café"}};
    for (const std::string& saved : words{
             text(raven, "Delta Time (s)\tAnnotation\n",
                  "1\tWaveform 1\t1\t0.5\t1.25\t0\t900\t0.75\thi \"hat\"\n",
                  "1\tSpectrogram 1\t1\t0.5\t1.25\t0\t900\t0.75\thi \"hat\"\n",
                  "2\tWaveform 1\t1\t2\t3\t0\t900\t1\tcafé\n"),
             text(raven, "Begin File\tFile Offset (s)\tPeak Time (s)\tVogel\n",
                  "1\tSpectrogram 1\t1\t60.5\t61.25\t0\t900\ta.wav\t0.5\t61\thi \"hat\"\n",
                  "2\tSpectrogram 1\t1\t62\t63\t0\t900\ta.wav\t2\t62\tcafé\n"),
             "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n\nxmin = 0\nxmax = 3\n"
             "tiers? <exists>\nsize = 2\nitem []:\n item [1]:\n class = \"TextTier\"\n"
             " name = \"bell\"\n xmin = 0\n xmax = 3\n points: size = 0\n item [2]:\n"
             " class = \"IntervalTier\"\n name = \"kit\"\n xmin = 0\n xmax = 3\n"
             " intervals: size = 3\n intervals [1]:\n xmin = 0.5\n xmax = 1.25\n"
             " text = \"hi \"\"hat\"\"\"\n intervals [2]:\n xmin = 1.25\n xmax = 2\n text = \"\"\n"
             " intervals [3]:\n xmin = 2\n xmax = 3\n text = \"café\"\n",
             text("\"ooTextFile\"\r\"TextGrid\"\r0 3 <exists> 1 tier ! 2\r",
                  "\"IntervalTier\" \"kit\" 0 3\r2\r0.5 1.25 \"hi\r\"\"hat\"\"\"\r2 3 \"caf\xe9\""),
             lines({R"("Praat chronological TextGrid text file")", "0 3 ! Time domain.",
                    "1 ! Tiers.", R"("IntervalTier" "kit" 0 3)", "1 0.5 1.25", R"("hi ""hat""")",
                    "1 2 3", R"("café")"}),
             "tmin\ttier\ttext\ttmax\n0.5\tkit\thi \"hat\"\t1.25\n2\tkit\tcafé\t3\n",
             "0.500000000,10,0.750000000,hi \"hat\"\n2.000000000,20,1.000000000,café\n",
             lines({"0.500000000\t60\t0.750000000\t0.8\thi \"hat\"",
                    "2.000000000\t62\t1.000000000\t1\tcafé"}),
             "0.500000000,1.250000000,hi \"hat\"\n2.000000000,3.000000000,café\n",
             "<?xml version=\"1.0\"?>\n<!DOCTYPE sonic-visualiser>\n<sv>\n<data>\n"
             "<model id=\"1\" sampleRate=\"8000\" />\n<dataset id=\"0\" dimensions=\"3\">\n"
             "<point frame=\"4000\" value=\"1\" duration=\"6000\" label=\"hi &quot;hat&quot;\" />\n"
             "<point frame=\"16000\" value=\"2\" duration=\"8000\" label=\"café\" />\n"
             "</dataset>\n</data>\n</sv>\n",
             lines({"a.wav\tpark\t0.5\t1.25\thi \"hat\"\tmixture\ta",
                    "a.wav\tpark\t2\t3\tcafé\tmixture\ta"}),
             "scene_label,onset,offset,event_label\nx,0.5,1.25,hi \"hat\"\nx,2,3,café\n",
             "offset,duration,label\n0.5,0.75,hi \"hat\"\n2,1,café\n"}) {
        CAPTURE(saved);
        CHECK(track(saved) == clean);
    }
    CHECK(track("1.00000E-01\t0.25\ta\n") == spans{{{0.1}, {0.25}, "a"}});
    for (const char* saved : {"0.500000000,440,a\n", "0.500000000,440,a,\n",
                              "Selection,Begin Time (s),Annotation\n1,0.5,a\n1,0.5,a\n"}) {
        CHECK(track(saved) == spans{{{0.5}, {0.5}, "a"}});
    }
}

TEST_CASE("an annotation that could be misread is refused with its cause") {
    const std::string grid = "\"ooTextFile\"\n\"TextGrid\" 0 3 <exists> ";
    for (const auto& example : std::vector<std::pair<std::string, const char*>>{
             {"0.000000000,10,3.000000000,\n3.000000000,20,2.900000000,\n", "has any text"},
             {"0.000000000,60,3.000000000,0.8\n", "has any text"},
             {"FRAME,VALUE,DURATION,LABEL\n100,1,50,a\n", "'FRAME' must be in seconds"},
             {text(raven, "A\tB\n1\tWaveform 1\t1\t0\t1\t0\t9\tx\ty\n"), "(Hz), A, B"},
             {"file,start,label\na.wav,1,x\nb.wav,1,x\n", "labels 2 recordings"},
             {"file,start,label\na.wav,1,x\n,1,x\n", "t:3: some rows name their recording"},
             {grid + R"(2 "TextTier" "a" 0 3 1 1 "x" "TextTier" "b" 0 3 1 1 "y")", "among a, b"},
             {grid + R"(1 "TextTier" "a" 0 3 2 1 "x")", "t:2: the TextGrid is cut short"},
             {grid + R"(1 "TextTier" "a" 0 3 1 1 "x" 2 "y")", "more follows"},
             {grid + R"(1 "TextTier" "a" 0 3 1e12)", "within the limit of 1000000"},
             {"ooBinaryFile\x08TextGrid", "save it as a text file"},
             {"<sv><model sampleRate=\"8\"/><point frame=\"1\" label=\"a\"/>", "is cut short"},
             {lines(words(21, "title")) + "1\tkick\n",
              "t:21: there are more than the limit of 20"}}) {
        CHECK_THROWS_WITH_AS(io::parse_label_track(example.first, "t"), Contains(example.second),
                             error);
    }
}

TEST_CASE("a row or a column that would change the result is named") {
    const auto check = [](auto parse, const char* bytes, const std::string& expected) {
        words warnings;
        parse(bytes, &warnings);
        CAPTURE(lines(warnings));
        CHECK(lines(warnings).find(expected) != std::string::npos);
    };
    const auto as_track = [](const char* bytes, words* to) {
        io::parse_label_track(bytes, "t", to);
    };
    const auto as_list = [](const char* bytes, words* to) { io::parse_list(bytes, "l", {}, to); };
    check(as_track, "\trim\n0\ttone\n", "t:1: has no time");
    check(as_track, "rim\n0 rim\n", "t:1: has no time");
    check(as_track, "tmin,tier,text\n0,word,a\n0,phone,b\n", "t:3: the column 'tier' is not used");
    check(as_track, "time,start,label\n0,1,a\n", "and not from 'start'");
    check(as_track, "start,species,annotation\n0,a,b\n", "and not from 'annotation'");
    check(as_list, "path,label,channel\na,x,2\n", "the column 'channel' is not used");
    check(as_list, "path,label,end\na,x,2\n", "the column 'end' is not used");
    check(as_list, "path,label,offset\na,x,2\n", "the column 'offset' is not used");
    check(as_list, "path,label,time\na,x,1430\n", "the column 'time' is not used");
    check(as_list, "path,events,start,end\na,x,1,2\n", "the column 'start' is not used");
    check(as_list, "filename,category\nnowhere.wav,x\n", "--audio-folder");
    check([](const char* bytes, words* to) { io::parse_list(bytes, "l", {.labelled = false}, to); },
          "path,start,end\na,1,2\n", "each file is taken whole");
    CHECK(list("path,label,duration,seconds,start_date\na,x,2,2,1999\n") == recordings{{"a", "x"}});
    CHECK_THROWS_WITH(list("path,label,start_ms,end_ms\na,x,1,2\n"),
                      Contains("must be in seconds"));
}

TEST_CASE("a table of spans gives each recording its track, and a list of clips its excerpts") {
    const recordings tracks{{.audio = "a.wav", .spans = {{{{0}, {1}, "x"}, {{1}, {2}, "-y"}}}},
                            {.audio = "b.wav", .spans = {{{{0.5}, {1}, "x"}}}}};
    for (const std::string& saved : words{
             "path,start,end,label,confidence\na.wav,1,2,'-y,1\nb.wav,0.5,1,x,1\na.wav,0,1,x,1\n",
             lines({"filename\tonset\toffset\tevent_label", "a.wav\t0\t1\tx", "a.wav\t1\t2\t-y",
                    "b.wav\t.5\t1\tx"}),
             lines({"a.wav\tpark\t0\t1\tx\tm\ta", "a.wav\tpark\t1\t2\t-y\tm\ta",
                    "b.wav\tbus\t0.5\t1\tx\tm\tb"}),
             "File;Start (s);Duration (s);Class\na.wav;0;1;x\na.wav;1;1;-y\nb.wav;0,5;0,5;x\n",
             text(raven, "Begin File\tFile Offset (s)\tSpecies\n1\tW\t1\t0\t1\t0\t9\ta.wav\t0\tx\n",
                  "1\tS\t1\t0\t1\t0\t9\ta.wav\t0\tx\n2\tS\t1\t1\t2\t0\t9\ta.wav\t1\t-y\n",
                  "3\tS\t1\t2.5\t3\t0\t9\tb.wav\t0.5\tx\n")}) {
        CAPTURE(saved);
        CHECK(list(saved) == tracks);
    }
    CHECK(list("filename,onset,offset,event_label\nb.wav,0.5,1,x\nc.wav,,,\n") ==
          recordings{tracks[1], {.audio = "c.wav", .spans = spans{}}});
    CHECK(list("path,start,end,label\na.wav,1,2,x\nb.wav,,,y\n") ==
          recordings{{.audio = "a.wav", .label = "x", .part = {{{1}, {2}}}}, {"b.wav", "y"}});
    CHECK(list("a.wav\tpark\nb.wav\tbus\n") == recordings{{"a.wav", "park"}, {"b.wav", "bus"}});
    CHECK(list("\"a.wav\"\t\"park\"\n") == recordings{{"a.wav", "park"}});
    CHECK_THROWS_WITH(list("path,start,end,label\na.wav,1,2,\n"), Contains("has any text"));
    CHECK(io::parse_list("filename\tevent_labels\na.wav\tDog,Cat\n", "l") ==
          recordings{{"a.wav", "Dog"}, {"a.wav", "Cat"}});
}

TEST_CASE("ESC-50 and UrbanSound8K are read as they are published") {
    archive here;
    for (const char* name : {"esc/audio/1-1-A-0.wav", "urban/audio/fold5/7-3-0-0.wav"}) {
        here.write(name, here.read("a.wav"));
    }
    here.write("esc/meta/esc50.csv",
               "filename,fold,target,category,esc10,src_file,take\n1-1-A-0.wav,1,0,dog,True,1,A\n");
    here.write("urban/metadata/u.csv",
               "slice_file_name,fsID,start,end,salience,fold,classID,class\n"
               "7-3-0-0.wav,7,58.5,60.5,1,5,3,dog\n");
    here.write("own.csv", "clip,sound,fold\n1-1-A-0.wav,dog,2\n");
    const auto check = [&](const io::corpus& all, std::string_view fold) {
        CHECK(all.label_of(0) == "dog");
        CHECK(all.group_of(0) == fold);
        CHECK(all.rate_of(0) == hertz{1'000});
        all.for_each({1'000}, [&](const train::example& one) {
            CHECK(std::ranges::equal(one.samples, here.sound));
        });
    };
    check(here.open("esc/meta/esc50.csv", {.group_column = "fold"}), "1");
    check(here.open("urban/metadata/u.csv", {.group_column = "fold"}), "5");
    check(here.open(
              "own.csv",
              {.label_column = "sound", .path_column = "clip", .audio_folder = here / "esc/audio"}),
          "");
    CHECK(here.said.empty());
    CHECK_THROWS_WITH(here.open("esc/meta/esc50.csv", {.group_column = "speaker"}),
                      Contains("no column named speaker; it has filename, fold, target"));
}

TEST_CASE("the rows of a file that lie in different groups are excerpts of it") {
    archive here;
    here.write("list.csv", "path,start,end,label,who\na.wav,0,0.5,x,p\n./a.wav,0.5,2,y,q\n");
    const io::corpus all = here.open("list.csv", {.group_column = "who"});
    REQUIRE(all.size() == 2);
    CHECK(all.source_of(0) == all.source_of(1));
    std::vector<std::vector<float>> heard(2);
    all.for_each({1'000}, [&](const train::example& one) {
        heard[one.index].assign(one.samples.begin(), one.samples.end());
        CHECK_FALSE(one.has_track);
        CHECK(one.spans[0].end == to_seconds(one.samples.size(), hertz{1'000}));
    });
    CHECK(std::ranges::equal(heard[0], std::span(here.sound).first(500)));
    CHECK(std::ranges::equal(heard[1], std::span(here.sound).subspan(500)));
}

TEST_CASE("a recording takes only its own rows from a table of many") {
    archive here;
    here.write("sub/a.wav", here.read("a.wav"));
    here.write("all.txt", "filename\tonset\toffset\tevent_label\nsub\\a.wav\t0\t1\tdeep\n"
                          "a.wav\t0\t1\ttop\nother.wav\t0\t1\tdog\nC:\\old\\b.flac\t0\t1\tmoved\n");
    CHECK(here.labels_in("path,events\na.wav,all.txt\nsub/a.wav,all.txt\nb.wav,all.txt\n") ==
          std::vector<spans>{{{{0}, {1}, "top"}}, {{{0}, {1}, "deep"}}, {{{0}, {1}, "moved"}}});
    CHECK(here.said.empty());
    here.write("one.txt", "file,time,label\nsub/a.wav,1,x\n");
    CHECK(here.labels_in("path,events\na.wav,one.txt\nsub/a.wav,one.txt\n") ==
          std::vector<spans>{{}, {{{1}, {1}, "x"}}});
    CHECK(here.has_said("one.txt: has no row for"));
    CHECK(here.labels_in("path,events\nb.wav,one.txt\n")[0].size() == 1);
    CHECK(here.has_said("names sub/a.wav, and its labels were used for"));
}

TEST_CASE("the label column may be a track's column or tier") {
    archive here;
    here.write("a.txt", "start,label,kind\n1,x,y\n");
    here.write("b.txt", R"("ooTextFile" "TextGrid" 0 3 <exists> 2 "TextTier" "a" 0 3 1 1 "x")"
                        R"( "TextTier" "Kind" 0 3 1 1 "z")");
    CHECK(here.labels_in("path,events\na.wav,a.txt\nb.wav,b.txt\n", {.label_column = "kind"}) ==
          std::vector<spans>{{{{1}, {1}, "y"}}, {{{1}, {1}, "z"}}});
}

TEST_CASE("spans outside their recording are named, once") {
    archive here;
    here.write("list.csv",
               "path,start,end,label\na.wav,0,2.01,fits\na.wav,1,5,long\na.wav,9,9,late\n");
    const io::corpus all = here.open("list.csv");
    for (int pass = 0; pass < 2; ++pass) {
        all.for_each({1'000}, [](const train::example& /*one*/) {});
    }
    CHECK(here.said.ends_with("a.wav: long at 1 s to 5 s, late at 9 s\n"));
    CHECK(std::ranges::count(here.said, '\n') == 1);
    CHECK_THROWS_WITH(here.labels_in("path,start,end,label\na.wav,3,4,x\n"),
                      Contains("a.wav: has nothing from 3 s to 4 s; it ends at 2 s"));
}

TEST_CASE("labels that print alike are one" * doctest::skip(!has_unicode)) {
    archive here;
    here.write("a.txt", "1\tlong\u2009to\u200bne\n");
    here.write("list.csv", "path,label,events\na.wav,caj\u00f3n\na.wav,cajo\u0301n\n"
                           "b.wav,long tone\nb.wav,long\u00a0tone\na.wav,,a.txt\n");
    io::corpus all = here.open("list.csv");
    CHECK(std::ranges::equal(all.labels(), words{"caj\u00f3n", "long tone"}));
    const std::vector<std::string_view> stored{"cajo\u0301n"};
    all.spell_labels_as(stored);
    CHECK(all.label_of(0) == stored[0]);
    here.write("kit/\u1112\u1161\u11ab/1.wav", "x");
    CHECK(io::read_list(here / "kit")[0].label == "\ud55c");
}

TEST_CASE("in a folder, what looks like a recording is read or named") {
    archive here;
    const std::string wav = here.read("a.wav");
    for (const char* name : {"kit/x/0.webm", "kit/x/1.MP4", "kit/x/blob", "kit/x/.2.wav",
                             "kit/x/3.raw", "kit/demo.mov"}) {
        here.write(name, wav);
    }
    here.write("kit/x/notes.txt", "riff in G");
    here.write("kit/x/photo.heic", std::string("\0\0\0\x18"
                                               "ftypheic",
                                               12));
    words warnings;
    CHECK(io::read_list(here / "kit", {}, &warnings) ==
          recordings{{here / "kit/x/0.webm", "x"}, {here / "kit/x/1.MP4", "x"}});
    CHECK(warnings.size() == 4);
    for (const char* name : {"blob: ", ".2.wav: ", "3.raw: ", "demo.mov: "}) {
        CHECK(lines(warnings).find(name) != std::string::npos);
    }
}

TEST_CASE("a limit that hides a list's header is named, and a large list is refused unread") {
    const std::string rows = "path,label\na,b\n";
    CHECK(list(lines(words(20, "title")) + rows).size() == 1);
    CHECK_THROWS_WITH(list(lines(words(21, "title")) + rows), Contains("limit of 20 title rows"));
    CHECK_THROWS_WITH(list("path,label" + std::string(16'383, ',') + "\na,b\n"),
                      Contains("l.csv:1: the row has more than the limit of 16384 fields"));
    const support::scratch here;
    here.write("huge.csv", rows);
    std::filesystem::resize_file(here / "huge.csv", 65U << 20U);
    CHECK_THROWS_WITH(io::read_list(here / "huge.csv"), Contains("limit of 64 MiB"));
}
