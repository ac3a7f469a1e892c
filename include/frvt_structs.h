/*
 * frvt_structs.h: the types that NIST's face and iris interfaces share, version 3.1.
 *
 * This is not NIST's file, but its names and memory layout are the same, so a library that is
 * built with either runs with both. It has only what frvt1N.h needs.
 */
#ifndef FRVT_STRUCTS_H_
#define FRVT_STRUCTS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

namespace FRVT {

/* Pixels row by row from the top left, with no padding. */
struct Image {
    enum class ImageDescription {
        FaceUnknown, FaceIso, FaceMugshot, FacePhotojournalism, FaceWild,
        IrisUnknown,
        IrisNIR, /* from an iris camera, in near infrared */
        IrisWild,
    };
    enum class Illuminant { Unspecified, Visible, NIR, SWIR, MWIR, LWIR };
    /* The subject's own right or left. */
    enum class IrisLR { Unspecified, RightIris, LeftIris };

    uint16_t width = 0;
    uint16_t height = 0;
    uint8_t depth = 24; /* bits a pixel: 8 is grey, 24 is red, green and blue in turn */
    std::shared_ptr<uint8_t> data;
    ImageDescription description = ImageDescription::FaceUnknown;
    Illuminant illuminant = Illuminant::Unspecified;
    IrisLR irisLR = IrisLR::Unspecified;

    Image() {}
    Image(uint16_t columns, uint16_t rows, uint8_t bits, const std::shared_ptr<uint8_t> &pixels,
          ImageDescription shown, Illuminant light, IrisLR eye = IrisLR::Unspecified)
        : width(columns), height(rows), depth(bits), data(pixels), description(shown),
          illuminant(light), irisLR(eye) {}

    /* The number of bytes in `data`. */
    size_t size() const { return size_t{width} * height * (depth / 8); }
};

/* Where an iris lies, in pixels. */
struct IrisAnnulus {
    uint16_t limbusCenterX = 0, limbusCenterY = 0, pupilRadius = 0, limbusRadius = 0;

    IrisAnnulus() {}
    IrisAnnulus(uint16_t x, uint16_t y, uint16_t pupil, uint16_t limbus)
        : limbusCenterX(x), limbusCenterY(y), pupilRadius(pupil), limbusRadius(limbus) {}
};

/* Where the eyes of a face lie. An iris library has no use for it. */
struct EyePair {
    bool isLeftAssigned = false, isRightAssigned = false;
    uint16_t xleft = 0, yleft = 0, xright = 0, yright = 0;

    EyePair() {}
    EyePair(bool hasLeft, bool hasRight, uint16_t leftX, uint16_t leftY, uint16_t rightX,
            uint16_t rightY)
        : isLeftAssigned(hasLeft), isRightAssigned(hasRight), xleft(leftX), yleft(leftY),
          xright(rightX), yright(rightY) {}
};

/* What a template is for. Identification uses the last two. */
enum class TemplateRole { Enrollment_11, Verification_11, Enrollment_1N, Search_1N };

enum class ReturnCode {
    Success,
    UnknownError,
    ConfigError,           /* the config folder cannot be used */
    RefuseInput,           /* by choice, the input is not processed */
    ExtractError,          /* no features could be found */
    ParseError,            /* the input cannot be read */
    TemplateCreationError, /* by choice, no template is made */
    VerifTemplateError,    /* a template came from a failed call */
    FaceDetectionError,
    NumDataError,          /* this number of images is not supported */
    TemplateFormatError,   /* a template is damaged, or another library's */
    EnrollDirError,        /* the enrollment folder cannot be used */
    InputLocationError,    /* an input file cannot be found */
    MemoryError,
    MatchError,
    QualityAssessmentError,
    NotImplemented,
    VendorError,
};

inline std::ostream &operator<<(std::ostream &out, const ReturnCode &code) {
    static const char *const names[] = {
        "Success", "UnknownError", "ConfigError", "RefuseInput", "ExtractError", "ParseError",
        "TemplateCreationError", "VerifTemplateError", "FaceDetectionError", "NumDataError",
        "TemplateFormatError", "EnrollDirError", "InputLocationError", "MemoryError", "MatchError",
        "QualityAssessmentError", "NotImplemented", "VendorError",
    };
    const size_t number = static_cast<size_t>(code);
    return number < sizeof names / sizeof *names ? out << names[number] : out << number;
}

/* What every function returns. `info` may say why it failed. */
struct ReturnStatus {
    ReturnCode code = ReturnCode::UnknownError;
    std::string info;

    ReturnStatus() {}
    ReturnStatus(ReturnCode result, const std::string &why = "") : code(result), info(why) {}
};

/* A library exports the version that it was built for. If several of its source files include this
 * header, all but one must define the macro first. */
#ifdef NIST_EXTERN_FRVT_STRUCTS_VERSION
extern uint16_t FRVT_STRUCTS_MAJOR_VERSION, FRVT_STRUCTS_MINOR_VERSION;
#else
uint16_t FRVT_STRUCTS_MAJOR_VERSION = 3, FRVT_STRUCTS_MINOR_VERSION = 1;
#endif

} // namespace FRVT

#endif
