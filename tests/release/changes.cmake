# Every difference between a release's own sources and what `./run release` builds from them.
# releases.cmake defines `adapt` and `leave_out`. Give each change its reason. There are two good
# ones: the test uses a name in `detail`, or it expects a wrong result that has been corrected.

# The tests run today's program. That of 1.0 uses only public names, so it is still compiled.
adapt(1.0 examples/cli/CMakeLists.txt cepstra_cli released_program)
adapt(1.1 examples/CMakeLists.txt "add_subdirectory(cli)" "")

# Since 1.1, a `drums` model is unsure of a sound unlike any that it learnt from, such as this noise.
adapt(1.0 tests/recipes/drums.cpp "hit.confidence >= 0.5F &&"
      "hit.confidence >= (std::same_as<Model, recipes::drums> ? 0 : 0.5F) &&")

# Since 1.1, float audio at the scale of integers also gets a warning. Its samples are the same.
adapt(1.0 tests/io/files.cpp [[
    CHECK(hear_bytes(encoded(samples, SF_FORMAT_WAV | SF_FORMAT_FLOAT)) ==
          heard{{0x1p31F, 0, 0, 0.5F}, ": read 2 NaN or infinite samples as zero"});]] [[
    const heard all = hear_bytes(encoded(samples, SF_FORMAT_WAV | SF_FORMAT_FLOAT));
    CHECK(all.samples == std::vector{0x1p31F, 0.0F, 0.0F, 0.5F});
    CHECK(all.warnings.ends_with(": read 2 NaN or infinite samples as zero"));]])

# The package has today's version.
adapt(1.1 tests/python/test_package.py [[(ROOT / "CMakeLists.txt")]]
      "Path(\"${today}/CMakeLists.txt\")")
