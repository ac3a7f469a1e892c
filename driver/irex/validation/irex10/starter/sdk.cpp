/* An IREX 10 library. Fill in the three parts marked "Yours"; frvt1N.h says what each call means. */
#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>

#include "frvt1N.h"

using namespace FRVT;
using FRVT_1N::Candidate;
using std::string;
using std::vector;
using Template = vector<uint8_t>;

namespace {

/* Yours: read your models. Their folder may have any name, so build each path from `config`. */
bool load_models([[maybe_unused]] const string &config) { return true; }

/* Yours: one template from one eye or both, or an empty one if no iris is usable. An image may be
 * as small as 1 x 1, and grey or RGB. */
Template encode([[maybe_unused]] const vector<Image> &irises) { return {}; }

/* Yours: at least 0, and lower for more alike; or nothing if the two cannot be compared. */
std::optional<double> distance([[maybe_unused]] const Template &searched,
                               [[maybe_unused]] const Template &enrolled)
{
    return std::nullopt;
}

class Library : public FRVT_1N::Interface {
    vector<std::pair<string, Template>> gallery;

public:
    ReturnStatus initializeTemplateCreation(const string &config, TemplateRole) override
    {
        return load_models(config) ? ReturnCode::Success : ReturnCode::ConfigError;
    }

    ReturnStatus createIrisTemplate(const vector<Image> &irises, TemplateRole, Template &made,
                                    vector<IrisAnnulus> &) override
    {
        try {
            made = encode(irises);
        } catch (const std::exception &error) { /* One that gets out ends the process. */
            return {ReturnCode::ExtractError, error.what()};
        }
        return made.empty() ? ReturnCode::ExtractError : ReturnCode::Success;
    }

    /* Both inputs may be gone by the time of the first search, so they are copied. */
    ReturnStatus finalizeEnrollment(const string &, const string &folder, const string &edb,
                                    const string &manifest, FRVT_1N::GalleryType) override
    {
        try {
            std::filesystem::copy_file(edb, folder + "/templates");
            std::filesystem::copy_file(manifest, folder + "/index");
        } catch (const std::exception &error) {
            return {ReturnCode::EnrollDirError, error.what()};
        }
        return ReturnCode::Success;
    }

    ReturnStatus initializeIdentification(const string &, const string &folder) override
    {
        std::ifstream templates(folder + "/templates", std::ios::binary), index(folder + "/index");
        string id;
        for (uint64_t size, offset; index >> id >> size >> offset;) {
            Template enrolled(size);
            templates.seekg(offset).read(reinterpret_cast<char *>(enrolled.data()), size);
            if (size) /* A failed template is enrolled too, and is never a candidate. */
                gallery.emplace_back(id, std::move(enrolled));
        }
        return templates && index.eof() ? ReturnCode::Success : ReturnCode::EnrollDirError;
    }

    ReturnStatus identifyTemplate(const Template &searched, const uint32_t length,
                                  vector<Candidate> &list) override
    {
        for (const auto &[id, enrolled] : gallery)
            if (const auto score = distance(searched, enrolled))
                list.emplace_back(true, id, *score);
        std::stable_sort(list.begin(), list.end(),
                         [](const Candidate &a, const Candidate &b) { return a.score < b.score; });
        /* NIST's validation wants the whole length, and no id twice, even among the unassigned. */
        while (list.size() < length)
            list.emplace_back(false, "none-" + std::to_string(list.size()), -1);
        list.resize(length);
        return ReturnCode::Success;
    }

    ReturnStatus createFaceTemplate(const vector<Image> &, TemplateRole, Template &,
                                    vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }

    ReturnStatus createFaceTemplate(const Image &, TemplateRole, vector<Template> &,
                                    vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }

    ReturnStatus createFaceAndIrisTemplate(const vector<Image> &, TemplateRole, Template &) override
    {
        return ReturnCode::NotImplemented;
    }
};

} // namespace

std::shared_ptr<FRVT_1N::Interface> FRVT_1N::Interface::getImplementation()
{
    return std::make_shared<Library>();
}
