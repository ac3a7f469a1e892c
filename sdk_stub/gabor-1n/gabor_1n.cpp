/* gabor-1n: the gabor matcher behind the interface of IREX 10. A search compares with every entry. */
#include <algorithm>
#include <cmath>
#include <fstream>

#include "frvt1N.h"
#include "gabor-1n/raster.h"

namespace {

using FRVT::Image;
using FRVT::ReturnCode;
using FRVT::ReturnStatus;
using FRVT::TemplateRole;
using FRVT_1N::Candidate;
using Bytes = std::vector<uint8_t>;

/* A template holds, for each image, a size in two bytes and then gabor's template of that eye.
 * The size is 0 for an eye that failed. */
struct Eye {
    const uint8_t *code;
    uint16_t size;
};
using Eyes = std::vector<Eye>;

/* None if the template is cut short. */
Eyes eyes_of(const uint8_t *at, const uint8_t *end) {
    Eyes eyes;
    while (end - at >= 2) {
        eyes.push_back({at + 2, static_cast<uint16_t>(at[0] << 8 | at[1])});
        if (end - at - 2 < eyes.back().size) return {};
        at += 2 + eyes.back().size;
    }
    return eyes;
}

/* NaN if either eye failed. */
double distance(Eye searched, Eye enrolled) {
    double score;
    INT32 status = match_templates(searched.code, searched.size, enrolled.code, enrolled.size, &score);
    return status == IREX_SUCCESS ? score : NAN;
}

/* Two pairs: the mean of left with left and right with right, or the one of them that can be
 * compared. Otherwise the nearest of any two eyes, as a single eye may not be labelled. */
double distance(const Eyes &searched, const Eyes &enrolled) {
    if (searched.size() == 2 && enrolled.size() == 2) {
        double left = distance(searched[0], enrolled[0]), right = distance(searched[1], enrolled[1]);
        return std::isnan(left + right) ? std::fmin(left, right) : (left + right) / 2;
    }
    double nearest = NAN;
    for (Eye one : searched)
        for (Eye other : enrolled) nearest = std::fmin(nearest, distance(one, other));
    return nearest;
}

/* Of a colour image, the red: it is nearest to infrared. */
Bytes grey_of(const Image &image) {
    size_t step = image.depth / 8;
    Bytes grey(size_t{image.width} * image.height);
    for (size_t i = 0; i < grey.size(); i++) grey[i] = image.data.get()[i * step];
    return grey;
}

bool copy_file(const std::string &from, const std::string &to) {
    std::ifstream in(from, std::ios::binary);
    std::ofstream out(to, std::ios::binary);
    if (in.peek() != EOF) out << in.rdbuf();
    return in.is_open() && out.flush();
}

class Gabor : public FRVT_1N::Interface {
    struct Entry {
        std::string id;
        Eyes eyes;
    };
    Bytes templates;
    std::vector<Entry> gallery;

public:
    ReturnStatus initializeTemplateCreation(const std::string &, TemplateRole) override {
        return ReturnCode::Success;
    }

    ReturnStatus createIrisTemplate(const std::vector<Image> &irises, TemplateRole, Bytes &made,
                                    std::vector<FRVT::IrisAnnulus> &) override {
        if (irises.empty() || irises.size() > 2) return ReturnCode::NumDataError;
        Bytes code(UINT16_MAX), both;
        bool found = false;
        for (const Image &image : irises) {
            if (!image.size() || (image.depth != 8 && image.depth != 24))
                return ReturnCode::ParseError;
            UINT16 size = 0;
            if (raster_to_template(grey_of(image).data(), image.width, image.height, &size,
                                   code.data()) != IREX_SUCCESS)
                size = 0;
            found |= size > 0;
            both.push_back(static_cast<uint8_t>(size >> 8));
            both.push_back(static_cast<uint8_t>(size));
            both.insert(both.end(), code.begin(), code.begin() + size);
        }
        if (!found) return {ReturnCode::ExtractError, "no usable iris"};
        made.swap(both);
        return ReturnCode::Success;
    }

    ReturnStatus finalizeEnrollment(const std::string &, const std::string &folder,
                                    const std::string &edb, const std::string &manifest,
                                    FRVT_1N::GalleryType) override {
        bool copied = copy_file(edb, folder + "/edb") && copy_file(manifest, folder + "/manifest");
        return copied ? ReturnCode::Success : ReturnCode::EnrollDirError;
    }

    ReturnStatus initializeIdentification(const std::string &, const std::string &folder) override {
        std::ifstream edb(folder + "/edb", std::ios::binary | std::ios::ate);
        std::ifstream manifest(folder + "/manifest");
        if (!edb || !manifest) return ReturnCode::EnrollDirError;
        templates.resize(edb.tellg());
        if (!edb.seekg(0).read(reinterpret_cast<char *>(templates.data()), templates.size()))
            return ReturnCode::EnrollDirError;
        std::string id;
        for (size_t size, offset; manifest >> id >> size >> offset;) {
            if (offset > templates.size() || size > templates.size() - offset)
                return ReturnCode::TemplateFormatError;
            const uint8_t *start = templates.data() + offset;
            gallery.push_back({id, eyes_of(start, start + size)});
        }
        return manifest.eof() ? ReturnCode::Success : ReturnCode::ParseError;
    }

    ReturnStatus identifyTemplate(const Bytes &searched, const uint32_t length,
                                  std::vector<Candidate> &list) override {
        const Eyes eyes = eyes_of(searched.data(), searched.data() + searched.size());
        if (eyes.empty()) return ReturnCode::VerifTemplateError;
        std::vector<std::pair<double, size_t>> scores;
        for (size_t i = 0; i < gallery.size(); i++) {
            double score = distance(eyes, gallery[i].eyes);
            if (!std::isnan(score)) scores.emplace_back(score, i);
        }
        size_t kept = std::min<size_t>(length, scores.size());
        std::partial_sort(scores.begin(), scores.begin() + kept, scores.end());
        for (size_t i = 0; i < kept; i++)
            list.emplace_back(true, gallery[scores[i].second].id, scores[i].first);
        /* NIST's validation refuses an id twice, even among the unassigned. */
        while (list.size() < length)
            list.emplace_back(false, "none-" + std::to_string(list.size()), -1);
        return ReturnCode::Success;
    }

    ReturnStatus createFaceTemplate(const std::vector<Image> &, TemplateRole, Bytes &,
                                    std::vector<FRVT::EyePair> &) override {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceTemplate(const Image &, TemplateRole, std::vector<Bytes> &,
                                    std::vector<FRVT::EyePair> &) override {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceAndIrisTemplate(const std::vector<Image> &, TemplateRole,
                                           Bytes &) override {
        return ReturnCode::NotImplemented;
    }
};

} // namespace

std::shared_ptr<FRVT_1N::Interface> FRVT_1N::Interface::getImplementation() {
    return std::make_shared<Gabor>();
}
