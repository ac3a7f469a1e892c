/* An IREX 10 library that does next to nothing. A template starts with a number of 64 bits, and a
 * search gives the one entry whose number is nearest. */
#include <cmath>
#include <cstring>
#include <fstream>

#include "frvt1N.h"

using namespace FRVT;
using std::string;
using std::vector;
using Bytes = vector<uint8_t>;

class Trivial : public FRVT_1N::Interface {
    vector<string> ids;
    vector<int64_t> numbers;

    ReturnStatus finalizeEnrollment(const string &, const string &folder, const string &edb,
                                    const string &manifest, FRVT_1N::GalleryType) override
    {
        std::ifstream templates(edb, std::ios::binary), lines(manifest);
        std::ofstream kept(folder + "/numbers");
        string id;
        for (int64_t size, offset, number; lines >> id >> size >> offset;) {
            templates.read(reinterpret_cast<char *>(&number), sizeof number).ignore(size - 8);
            kept << id << ' ' << number << '\n';
        }
        return kept.flush() ? ReturnCode::Success : ReturnCode::EnrollDirError;
    }

    ReturnStatus initializeIdentification(const string &, const string &folder) override
    {
        std::ifstream kept(folder + "/numbers");
        string id;
        for (int64_t number; kept >> id >> number;) {
            ids.push_back(id);
            numbers.push_back(number);
        }
        return ReturnCode::Success;
    }

    ReturnStatus identifyTemplate(const Bytes &searched, const uint32_t length,
                                  vector<FRVT_1N::Candidate> &list) override
    {
        int64_t number, least = INT64_MAX;
        memcpy(&number, searched.data(), sizeof number);
        list.resize(length);
        for (size_t i = 0; i < numbers.size(); i++)
            if (const int64_t distance = std::abs(numbers[i] - number); distance < least)
                list[0] = {true, ids[i], double(least = distance)};
        return ReturnCode::Success;
    }

    ReturnStatus initializeTemplateCreation(const string &, TemplateRole) override
    {
        return ReturnCode::Success;
    }
    ReturnStatus createIrisTemplate(const vector<Image> &, TemplateRole, Bytes &,
                                    vector<IrisAnnulus> &) override
    {
        return ReturnCode::RefuseInput;
    }
    ReturnStatus createFaceTemplate(const vector<Image> &, TemplateRole, Bytes &,
                                    vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceTemplate(const Image &, TemplateRole, vector<Bytes> &,
                                    vector<EyePair> &) override
    {
        return ReturnCode::NotImplemented;
    }
    ReturnStatus createFaceAndIrisTemplate(const vector<Image> &, TemplateRole, Bytes &) override
    {
        return ReturnCode::NotImplemented;
    }
};

std::shared_ptr<FRVT_1N::Interface> FRVT_1N::Interface::getImplementation()
{
    return std::make_shared<Trivial>();
}
