#pragma once

#include <string>

/// Reads the bytes as a file with that extension. Only an InputError may refuse them, and what is read must be sound.
void fuzz_reader(const std::string& extension, const std::string& bytes);
