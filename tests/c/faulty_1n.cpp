/* A toy IREX 10 library, whose one fault is the word in its config folder's file `fault`.
 *
 * A template is its role, and then for each image its first pixel, label, width, height, depth and
 * description. A distance is 1 more than the difference of the first pixels, over 256. An image
 * whose first pixel is 13 brings out the faults named "... on 13". */
#include <dlfcn.h>
#include <pthread.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "frvt1N.h"

using namespace FRVT;
using FRVT_1N::Candidate;
using std::string;
using std::vector;
using Bytes = vector<uint8_t>;

namespace {

char fault[64];
bool is(const char *name) { return !strcmp(fault, name); }

string read_file(const string &path)
{
    string content;
    if (FILE *file = fopen(path.c_str(), "rb")) {
        char block[4096];
        while (size_t count = fread(block, 1, sizeof block, file))
            content.append(block, count);
        fclose(file);
    }
    return content;
}

bool write_file(const string &path, const string &content)
{
    FILE *file = fopen(path.c_str(), "wb");
    return file && fwrite(content.data(), 1, content.size(), file) == content.size() && !fclose(file);
}

void *spin(void *)
{
    for (timespec used{}; used.tv_nsec < 1000000;)
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return nullptr;
}

void *idle(void *)
{
    for (;;)
        pause();
}

void *volatile kept;

struct Entry {
    string id, bytes;
};

class Faulty : public FRVT_1N::Interface {
    vector<Entry> gallery;
    string enrollment;
    pid_t initialized = 0;
    int searches = 0;

    ReturnStatus configure(const string &config)
    {
        snprintf(fault, sizeof fault, "%s", read_file(config + "/fault").c_str());
        initialized = getpid();
        if (is("fixed config") && read_file("config/fault").empty())
            return {ReturnCode::ConfigError, "no config/fault"};
        return is("no licence") ? ReturnStatus(ReturnCode::ConfigError, "no licence") : ReturnCode::Success;
    }

public:
    ReturnStatus initializeTemplateCreation(const string &config, TemplateRole) override
    {
        const ReturnStatus status = configure(config);
        pthread_t thread;
        if (is("idle thread"))
            pthread_create(&thread, nullptr, idle, nullptr);
        if (is("system library"))
            dlopen("libresolv.so.2", RTLD_NOW);
        return status;
    }

    ReturnStatus createIrisTemplate(const vector<Image> &irises, TemplateRole role, Bytes &made,
                                    vector<IrisAnnulus> &) override
    {
        const Image &first = irises[0];
        if (is("face only"))
            return ReturnCode::NotImplemented;
        if (is("one eye only") && irises.size() > 1)
            return ReturnCode::NumDataError;
        if (is("needs gallery") && role == TemplateRole::Search_1N && gallery.empty())
            return ReturnCode::UnknownError;
        if ((is("crash on 13") && *first.data == 13) || (is("crash on RGB") && first.depth == 24))
            abort();
        while ((is("hang on 13") && *first.data == 13) || (is("fork") && getpid() != initialized))
            pause();
        if (is("print"))
            puts("hello");
        if (is("leak"))
            kept = malloc(50000);
        pthread_t thread;
        if (is("working thread") && !pthread_create(&thread, nullptr, spin, nullptr))
            pthread_join(thread, nullptr);
        if (first.width == 1) {
            made = {'?'};
            return {ReturnCode::RefuseInput, "too\nsmall"};
        }
        made = {is("random") ? uint8_t(getpid()) : uint8_t(role)};
        for (const Image &image : irises)
            made.insert(made.end(), {*image.data, uint8_t(image.irisLR), uint8_t(image.width),
                                     uint8_t(image.height), image.depth, uint8_t(image.description)});
        return ReturnCode::Success;
    }

    ReturnStatus finalizeEnrollment(const string &config, const string &folder, const string &edb,
                                    const string &manifest, FRVT_1N::GalleryType) override
    {
        configure(config);
        write_file(folder + "/manifest", read_file(manifest));
        if (is("crash finalizing"))
            abort();
        if (is("refuse finalizing"))
            return {ReturnCode::EnrollDirError, "cannot use " + folder};
        if (is("write config"))
            write_file(config + "/log", "log");
        if (is("link to input"))
            return symlink(edb.c_str(), (folder + "/edb").c_str()) ? ReturnCode::VendorError : ReturnCode::Success;
        if (is("path of input"))
            return write_file(folder + "/path", edb) ? ReturnCode::Success : ReturnCode::VendorError;
        if (is("move input"))
            return rename(edb.c_str(), (folder + "/edb").c_str()) ? ReturnCode::VendorError : ReturnCode::Success;
        if (is("link within") && symlink("real", (folder + "/edb").c_str()))
            return ReturnCode::VendorError;
        return write_file(folder + "/edb", read_file(edb)) ? ReturnCode::Success : ReturnCode::VendorError;
    }

    ReturnStatus initializeIdentification(const string &, const string &folder) override
    {
        enrollment = folder;
        const string edb = read_file(is("path of input") ? read_file(folder + "/path") : folder + "/edb");
        const string manifest = read_file(folder + "/manifest");
        if (is("refuse gallery"))
            return ReturnCode::EnrollDirError;
        char id[32];
        size_t size, offset;
        for (size_t at = 0; at < manifest.size(); at = manifest.find('\n', at) + 1) {
            sscanf(manifest.substr(at, 64).c_str(), "%31s %zu %zu", id, &size, &offset);
            if (offset + size > edb.size())
                return ReturnCode::InputLocationError;
            if (!size && is("crash on failed"))
                abort();
            if (size > 1 || is("failed first"))
                gallery.push_back({id, edb.substr(offset, size)});
        }
        return ReturnCode::Success;
    }

    ReturnStatus identifyTemplate(const Bytes &searched, const uint32_t length,
                                  vector<Candidate> &list) override
    {
        const bool unlucky = searched[1] == 13;
        if (is("crash searching") || (is("crash on 13") && unlucky))
            abort();
        while (is("hang on 13") && unlucky)
            pause();
        if (is("refuse on 13") && unlucky)
            return ReturnCode::MatchError;
        if (is("slow"))
            usleep(60 * gallery.size());
        if (is("leak searching"))
            kept = malloc(5000);
        if (is("pry") && (write_file(enrollment + "/log", "log") || read_file(enrollment + "/../order").size()))
            return ReturnCode::VendorError;
        searches++;
        for (const Entry &entry : gallery) {
            double score = entry.bytes.size() < 2 ? 0 : (1 + abs(uint8_t(entry.bytes[1]) - searched[1])) / 256.0;
            score = is("similarities") ? 2 - score : is("count") ? searches : score;
            size_t at = list.size();
            while (at && list[at - 1].score > score)
                at--;
            if (at < length + is("long list"))
                list.insert(list.begin() + at, {true, entry.id, score});
            if (list.size() > length + is("long list"))
                list.pop_back();
        }
        if (is("descending"))
            list = {list.rbegin(), list.rend()};
        if (is("unknown id"))
            list.back().templateId = "0";
        if (is("repeated id"))
            list.back().templateId = list[0].templateId;
        if (is("NaN"))
            list.back().score = __builtin_nan("");
        if (is("negative"))
            list[0].score = -1;
        while (list.size() < length)
            list.push_back({false, is("plain filling") ? "" : std::to_string(list.size()), -1});
        if (is("short list"))
            list.pop_back();
        return ReturnCode::Success;
    }

    ReturnStatus createFaceTemplate(const vector<Image> &, TemplateRole, Bytes &, vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceTemplate(const Image &, TemplateRole, vector<Bytes> &, vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceAndIrisTemplate(const vector<Image> &, TemplateRole, Bytes &) override
    {
        return ReturnCode::NotImplemented;
    }
};

} // namespace

std::shared_ptr<FRVT_1N::Interface> FRVT_1N::Interface::getImplementation()
{
    return std::make_shared<Faulty>();
}
