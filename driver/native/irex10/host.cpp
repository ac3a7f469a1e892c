/* The program that loads one IREX 10 library and serves calls into it. It is confined before it
 * starts. irex/sdk/irex10/calls.py writes the requests and reads the answers.
 *
 * An exception from the library is not caught: as at NIST, it ends the process. */
#include <dlfcn.h>
#include <signal.h>
#include <sys/wait.h>
#include <time.h>

#include <algorithm>
#include <new>

/* The versions must be the library's, so this program defines none. */
#define NIST_EXTERN_API_VERSION
#define NIST_EXTERN_FRVT_STRUCTS_VERSION
#include "channel.h"
#include "frvt1N.h"

namespace {

using FRVT::Image;
using FRVT::ReturnStatus;
using FRVT::TemplateRole;
using FRVT_1N::Interface;

channel driver;
void *library;

/* A request is a letter, and then numbers of 64 bits and texts that end in 0. */
class Request {
    const unsigned char *at = driver.request + 1;

public:
    bool more() const { return at < driver.request + driver.request_size; }

    uint64_t number()
    {
        uint64_t value;
        memcpy(&value, at, sizeof value);
        at += sizeof value;
        return value;
    }

    std::string text()
    {
        std::string value(reinterpret_cast<const char *>(at));
        at += value.size() + 1;
        return value;
    }
};

/* Starts the answer to each call. What the call made follows it. */
struct Outcome {
    int64_t code, wall_ns, own_thread_ns, all_threads_ns;
    unsigned char info[256];
};

struct Place {
    double score;
    unsigned char assigned, id[55];
};

/* Its length in one byte, and as much of it as fits. */
template <size_t room> void put_text(unsigned char (&field)[room], const std::string &text)
{
    field[0] = static_cast<unsigned char>(std::min(text.size(), room - 1));
    memcpy(field + 1, text.data(), field[0]);
}

int64_t nanoseconds(clockid_t clock)
{
    timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

/* Made at its first use, so that a library of another version is refused before that. */
Interface &implementation()
{
    static const std::shared_ptr<Interface> made = reinterpret_cast<std::shared_ptr<Interface> (*)()>(
        dlsym(library, "_ZN7FRVT_1N9Interface17getImplementationEv"))();
    if (!made) {
        fputs("getImplementation returned a null pointer\n", stderr);
        _exit(1);
    }
    return *made;
}

/* One call of the library, with nothing else between the two readings of the clock. */
template <class Call> Outcome timed(Call call)
{
    Interface &vendor = implementation();
    Outcome outcome{};
    const int64_t own = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    const int64_t all = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    const int64_t start = nanoseconds(CLOCK_MONOTONIC);
    const ReturnStatus status = call(vendor);
    outcome.wall_ns = nanoseconds(CLOCK_MONOTONIC) - start;
    outcome.all_threads_ns = nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - all;
    outcome.own_thread_ns = nanoseconds(CLOCK_THREAD_CPUTIME_ID) - own;
    outcome.code = static_cast<int64_t>(status.code);
    put_text(outcome.info, status.info);
    return outcome;
}

void answer(const Outcome &outcome, const void *made = nullptr, size_t size = 0)
{
    channel_answer(&driver, &outcome, sizeof outcome, made, size);
}

/* Answers "!" and the loader's complaint, or "=" and the value of each version that is named. */
void load(Request request)
{
    /* The loader's path is relative, as a folder's name may hold a colon. */
    if (chdir(request.text().c_str()))
        channel_give_up(&driver, errno);
    /* As if linked: symbols are global, and one that is never used may be missing. */
    if (!(library = dlopen(request.text().c_str(), RTLD_LAZY | RTLD_GLOBAL))) {
        const char *complaint = dlerror();
        return channel_answer(&driver, "!", 1, complaint, strlen(complaint));
    }
    std::vector<int32_t> versions;
    while (request.more()) {
        const void *version = dlsym(library, request.text().c_str());
        versions.push_back(version ? *static_cast<const uint16_t *>(version) : -1);
    }
    channel_answer(&driver, "=", 1, versions.data(), versions.size() * sizeof(int32_t));
}

/* Answers whether the library's strings are laid out as ours, by a call that is given none. The
 * old ABI's string is one pointer, so it leaves alone the place where ours has its length. */
void probe_strings()
{
    alignas(ReturnStatus) static unsigned char room[sizeof(ReturnStatus)];
    std::vector<uint8_t> unused;
    Interface &vendor = implementation();
    memset(room, 0xFF, sizeof room);
    asm volatile("" : : "r"(room) : "memory"); /* Or the compiler may drop the filling. */
    const ReturnStatus *status = new (room)
        ReturnStatus(vendor.createFaceAndIrisTemplate({}, TemplateRole::Enrollment_1N, unused));
    const bool same = status->info.size() <= status->info.max_size();
    channel_answer(&driver, &same, 1, nullptr, 0);
}

void initialize_templates(Request request)
{
    const auto role = static_cast<TemplateRole>(request.number());
    const std::string config = request.text();
    answer(timed([&](Interface &vendor) { return vendor.initializeTemplateCreation(config, role); }));
}

Image next_image(Request &request)
{
    Image image;
    const unsigned char *pixels = driver.arena + request.number();
    image.width = static_cast<uint16_t>(request.number());
    image.height = static_cast<uint16_t>(request.number());
    image.depth = static_cast<uint8_t>(request.number());
    image.irisLR = static_cast<Image::IrisLR>(request.number());
    const bool grey = image.depth == 8;
    image.description = grey ? Image::ImageDescription::IrisNIR : Image::ImageDescription::IrisWild;
    image.illuminant = grey ? Image::Illuminant::NIR : Image::Illuminant::Visible;
    image.data.reset(new uint8_t[image.size()], std::default_delete<uint8_t[]>());
    memcpy(image.data.get(), pixels, image.size());
    return image;
}

void make_templates(Request request)
{
    const auto role = static_cast<TemplateRole>(request.number());
    while (request.more()) {
        std::vector<Image> irises(request.number());
        for (Image &image : irises)
            image = next_image(request);
        std::vector<uint8_t> made;
        std::vector<FRVT::IrisAnnulus> locations;
        const Outcome outcome = timed(
            [&](Interface &vendor) { return vendor.createIrisTemplate(irises, role, made, locations); });
        answer(outcome, made.data(), made.size());
    }
}

void finalize(Request request)
{
    const std::string config = request.text(), folder = request.text();
    const std::string templates = request.text(), manifest = request.text();
    answer(timed([&](Interface &vendor) {
        return vendor.finalizeEnrollment(config, folder, templates, manifest,
                                         FRVT_1N::GalleryType::Unconsolidated);
    }));
}

void initialize_searches(Request request)
{
    const std::string config = request.text(), folder = request.text();
    answer(timed([&](Interface &vendor) { return vendor.initializeIdentification(config, folder); }));
}

void search(Request request)
{
    const auto length = static_cast<uint32_t>(request.number());
    while (request.more()) {
        const unsigned char *start = driver.arena + request.number();
        const std::vector<uint8_t> searched(start, start + request.number());
        std::vector<FRVT_1N::Candidate> list;
        const Outcome outcome =
            timed([&](Interface &vendor) { return vendor.identifyTemplate(searched, length, list); });
        std::vector<Place> places(list.size());
        for (size_t i = 0; i < list.size(); i++) {
            places[i].score = list[i].score;
            places[i].assigned = list[i].isAssigned;
            put_text(places[i].id, list[i].templateId);
        }
        answer(outcome, places.data(), places.size() * sizeof(Place));
    }
}

/* A child serves the requests from here on. This process waits, and then ends as the child did. */
void hand_over_to_child()
{
    signal(SIGCHLD, SIG_DFL);
    const pid_t child = fork();
    if (child < 0)
        channel_give_up(&driver, errno);
    if (child == 0)
        return channel_answer(&driver, nullptr, 0, nullptr, 0);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status)) {
        signal(WTERMSIG(status), SIG_DFL);
        raise(WTERMSIG(status));
    }
    _exit(WEXITSTATUS(status));
}

} // namespace

int main()
{
    for (channel_open(&driver);;) {
        channel_receive(&driver);
        switch (driver.request[0]) {
        case 'L': load({}); break;
        case 'P': probe_strings(); break;
        case 'I': initialize_templates({}); break;
        case 'T': make_templates({}); break;
        case 'F': finalize({}); break;
        case 'G': initialize_searches({}); break;
        case 'S': search({}); break;
        case 'C': hand_over_to_child(); break;
        case 'E': return 0;
        }
    }
}
