/* Compiles only if our headers lay things out as NIST's do, on 64-bit Linux with libstdc++. */
#include <cstddef>
#include <cstdio>
#include <cstring>

#include "frvt1N.h"

using namespace FRVT;
using namespace FRVT_1N;

#define AT(type, field, offset, size) \
    static_assert(offsetof(type, field) == offset && sizeof(type::field) == size)
#define IS(value, number) static_assert(int(value) == number && sizeof(value) == 4)

static_assert(sizeof(Image) == 40);
AT(Image, width, 0, 2); AT(Image, height, 2, 2); AT(Image, depth, 4, 1); AT(Image, data, 8, 16);
AT(Image, description, 24, 4); AT(Image, illuminant, 28, 4); AT(Image, irisLR, 32, 4);
static_assert(sizeof(IrisAnnulus) == 8);
AT(IrisAnnulus, limbusCenterX, 0, 2); AT(IrisAnnulus, limbusCenterY, 2, 2);
AT(IrisAnnulus, pupilRadius, 4, 2); AT(IrisAnnulus, limbusRadius, 6, 2);
static_assert(sizeof(ReturnStatus) == 40);
AT(ReturnStatus, code, 0, 4); AT(ReturnStatus, info, 8, 32);
static_assert(sizeof(EyePair) == 10);
AT(EyePair, isLeftAssigned, 0, 1); AT(EyePair, isRightAssigned, 1, 1); AT(EyePair, xleft, 2, 2);
AT(EyePair, yleft, 4, 2); AT(EyePair, xright, 6, 2); AT(EyePair, yright, 8, 2);
static_assert(sizeof(Candidate) == 48);
AT(Candidate, isAssigned, 0, 1); AT(Candidate, templateId, 8, 32); AT(Candidate, score, 40, 8);

IS(Image::ImageDescription::IrisUnknown, 5); IS(Image::ImageDescription::IrisNIR, 6);
IS(Image::ImageDescription::IrisWild, 7);
IS(Image::Illuminant::Visible, 1); IS(Image::Illuminant::NIR, 2); IS(Image::Illuminant::LWIR, 5);
IS(Image::IrisLR::RightIris, 1); IS(Image::IrisLR::LeftIris, 2);
IS(TemplateRole::Enrollment_1N, 2); IS(TemplateRole::Search_1N, 3);
IS(ReturnCode::Success, 0); IS(ReturnCode::ExtractError, 4); IS(ReturnCode::EnrollDirError, 11);
IS(ReturnCode::NotImplemented, 16); IS(ReturnCode::VendorError, 17);
IS(GalleryType::Unconsolidated, 1);

/* A pointer to a virtual function holds its offset in the table, with a low bit to spare. */
template <class... Arguments> void print_slot(ReturnStatus (Interface::*function)(Arguments...))
{
    size_t offset;
    memcpy(&offset, &function, sizeof offset);
    printf("%zu\n", offset / sizeof(void *));
}

int main()
{
    using std::vector;
    using Bytes = vector<uint8_t>;
    print_slot<const std::string &, TemplateRole>(&Interface::initializeTemplateCreation);
    print_slot((ReturnStatus(Interface::*)(const vector<Image> &, TemplateRole, Bytes &,
                                           vector<EyePair> &))&Interface::createFaceTemplate);
    print_slot((ReturnStatus(Interface::*)(const Image &, TemplateRole, vector<Bytes> &,
                                           vector<EyePair> &))&Interface::createFaceTemplate);
    print_slot(&Interface::createIrisTemplate);
    print_slot(&Interface::createFaceAndIrisTemplate);
    print_slot(&Interface::finalizeEnrollment);
    print_slot(&Interface::initializeIdentification);
    print_slot(&Interface::identifyTemplate);
}
