/*
 * frvt1N.h: the C++ interface of an IREX 10 library, version 3.0.
 *
 * This is not NIST's file, but its names and memory layout are the same, so a library that is
 * built with either runs with both. Derive a class from Interface, define getImplementation, and
 * build lib/libfrvt_1N_<company>_<three digits>.so with libstdc++ and its default string ABI.
 *
 * There are three stages, each in a new process:
 *
 *   enroll    initializeTemplateCreation, then createIrisTemplate for each person
 *   finalize  finalizeEnrollment
 *   search    initializeTemplateCreation and initializeIdentification, then createIrisTemplate
 *             and identifyTemplate for each search
 *
 * The process may fork after initializing. Work in the caller's thread, print nothing, and write
 * no file but in finalizeEnrollment. Every output vector is empty on entry.
 */
#ifndef FRVT1N_H_
#define FRVT1N_H_

#include "frvt_structs.h"

namespace FRVT_1N {

enum class GalleryType {
    Consolidated,   /* no person has more than one entry */
    Unconsolidated, /* a person may have several */
};

/* One place in a search's answer. */
struct Candidate {
    bool isAssigned = false; /* if false, the place is empty and the rest is ignored */
    std::string templateId;  /* as in the manifest */
    double score = -1.0;     /* for iris, a distance: at least 0, and lower for more alike */

    Candidate() {}
    Candidate(bool assigned, const std::string &id, double distance)
        : isAssigned(assigned), templateId(id), score(distance) {}
};

class Interface {
public:
    virtual ~Interface() {}

    /* Called once, before templates of `role` are made. `configDir` holds the files of the
     * submission's config folder. It is read-only, and may have any name. */
    virtual FRVT::ReturnStatus initializeTemplateCreation(const std::string &configDir,
                                                          FRVT::TemplateRole role) = 0;

    /* An iris library returns NotImplemented from both of these. */
    virtual FRVT::ReturnStatus createFaceTemplate(const std::vector<FRVT::Image> &faces,
                                                  FRVT::TemplateRole role,
                                                  std::vector<uint8_t> &templ,
                                                  std::vector<FRVT::EyePair> &eyeCoordinates) = 0;
    virtual FRVT::ReturnStatus createFaceTemplate(const FRVT::Image &image, FRVT::TemplateRole role,
                                                  std::vector<std::vector<uint8_t>> &templ,
                                                  std::vector<FRVT::EyePair> &eyeCoordinates) = 0;

    /* One template from one person's images: one eye, or the left and then the right. Their irisLR
     * may be Unspecified. Filling `irisLocations`, with one for each image, is optional.
     * A failed enrollment template is enrolled all the same; a failed search is not made. */
    virtual FRVT::ReturnStatus createIrisTemplate(const std::vector<FRVT::Image> &irises,
                                                  FRVT::TemplateRole role,
                                                  std::vector<uint8_t> &templ,
                                                  std::vector<FRVT::IrisAnnulus> &irisLocations) = 0;

    /* An iris library returns NotImplemented. */
    virtual FRVT::ReturnStatus createFaceAndIrisTemplate(const std::vector<FRVT::Image> &facesIrises,
                                                         FRVT::TemplateRole role,
                                                         std::vector<uint8_t> &templ) = 0;

    /* Put in `enrollmentDir` all that searches need: the two input files may be gone afterwards.
     * `edbName` holds the templates end to end, and may pass 4 GB. `edbManifestName` has a line
     * "id size offset" for each. The size of a failed template may be 0. */
    virtual FRVT::ReturnStatus finalizeEnrollment(const std::string &configDir,
                                                  const std::string &enrollmentDir,
                                                  const std::string &edbName,
                                                  const std::string &edbManifestName,
                                                  GalleryType galleryType) = 0;

    /* Load the gallery. `enrollmentDir` is now read-only, and may have been moved. */
    virtual FRVT::ReturnStatus initializeIdentification(const std::string &configDir,
                                                        const std::string &enrollmentDir) = 0;

    /* Give exactly `candidateListLength` candidates, nearest first, with no id twice. If too few
     * entries can be compared, fill the list with unassigned ones, whose ids must differ too. */
    virtual FRVT::ReturnStatus identifyTemplate(const std::vector<uint8_t> &idTemplate,
                                                const uint32_t candidateListLength,
                                                std::vector<Candidate> &candidateList) = 0;

    /* The library defines this, to make an object of its own class. */
    static std::shared_ptr<Interface> getImplementation();
};

/* A library exports the version that it was built for. If several of its source files include this
 * header, all but one must define the macro first. */
#ifdef NIST_EXTERN_API_VERSION
extern uint16_t API_MAJOR_VERSION, API_MINOR_VERSION;
#else
uint16_t API_MAJOR_VERSION = 3, API_MINOR_VERSION = 0;
#endif

} // namespace FRVT_1N

#endif
