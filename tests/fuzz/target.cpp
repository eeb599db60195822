#include "tests/fuzz/target.h"

#include <table.h>

#include <iostream>

namespace handspan::fuzz {

Target chosen_target(std::span<char*> arguments) {
    std::string names;
    for (const auto& [name, make] : target_table) {
        if (arguments.size() > 1 && arguments[1] == "--target=" + std::string(name)) {
            return make();
        }
        names += " " + std::string(name);
    }
    std::cerr << "usage: fuzz --target=NAME [INPUT...]\nThe names are:" << names << '\n';
    std::quick_exit(2);
}

void require(bool holds, const char* property) {
    if (!holds) {
        std::cerr << "BROKEN PROPERTY: " << property << '\n';
        std::abort();
    }
}

}  // namespace handspan::fuzz
