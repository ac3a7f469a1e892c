/* The least that a driver can do: load a gallery, search with every template in a file, and time it.
 * Usage: bare_searches ENROLLMENT TEMPLATES SIZE CANDIDATES, linked with the library.
 * Prints the seconds, and the sum of the best scores. */
#include <chrono>
#include <cstdio>
#include <cstdlib>

#define NIST_EXTERN_API_VERSION
#define NIST_EXTERN_FRVT_STRUCTS_VERSION
#include "frvt1N.h"

int main(int argc, char **argv)
{
    FILE *file = argc == 5 ? fopen(argv[2], "rb") : nullptr;
    const auto library = FRVT_1N::Interface::getImplementation();
    if (!file || library->initializeIdentification("", argv[1]).code != FRVT::ReturnCode::Success)
        return 2;
    std::vector<std::vector<uint8_t>> templates;
    for (std::vector<uint8_t> next(atol(argv[3])); fread(next.data(), next.size(), 1, file);)
        templates.push_back(next);

    const uint32_t length = atoi(argv[4]);
    double total = 0;
    const auto start = std::chrono::steady_clock::now();
    for (const auto &searched : templates) {
        std::vector<FRVT_1N::Candidate> list;
        library->identifyTemplate(searched, length, list);
        total += list.at(0).score;
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    printf("%.9f %.17g\n", seconds.count(), total);
}
