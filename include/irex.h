/*
 * irex.h: the C API of an IREX 08 iris SDK.
 *
 * Clause, table and line numbers are those of NIST's IREX 08 test plan. An SDK is one library,
 * libIREX.so, which exports get_pid and the functions of at least one class (Table 4):
 *
 *   class X   convert_raster_to_cropped_rectilinear
 *   class Y   class X, convert_raster_to_cropped_and_masked_rectilinear, templates, matching
 *   class Z   class X, convert_raster_to_unsegmented_polar, templates, matching
 *
 * "Templates" is one of the two options of Table 11:
 *
 *   option 1  convert_image_to_template
 *   option 2  convert_image_to_enrollment_template and convert_image_to_verification_template
 *
 * Define only the functions that you offer: the driver reads the class and the option from the
 * library's exported symbols.
 *
 * Rules for every function:
 *   - The caller allocates every output, and its contents on entry are arbitrary.
 *   - The same input gives the same output, whatever was called before (7.4.6).
 *   - No standard input, output or error (7.4.2, 7.4.3); no files, sockets or processes (7.4.5).
 *   - An error is a return code, never a crash or exit() (7.4.4).
 *   - Pixels are never compressed, on the way in or out (5.3).
 *
 * A record is the big-endian structure of Table 6. A raster is width x height bytes, row by row
 * from the top left, with no padding. Coordinates count from 0 at the top left pixel.
 */
#ifndef IREX_H
#define IREX_H

#include <stdint.h>

typedef uint8_t BYTE;
typedef uint16_t UINT16;
typedef int16_t INT16;
typedef uint32_t UINT32;
typedef int32_t INT32;

/* Return codes (Tables 8 to 13). Any other value is a failure that the vendor documents (7.3.4). */
#define IREX_SUCCESS 0
#define IREX_KIND_REFUSED 2    /* elective refusal to make, or to read, this kind of record */
#define IREX_FAILED_TEMPLATE 2 /* match_templates only: a template came from a failed call */
#define IREX_FAILURE 4         /* involuntary failure, e.g. no iris was found */
#define IREX_REFUSED 6         /* elective refusal, e.g. for quality or too little iris */
#define IREX_CANNOT_PARSE 8    /* the input does not conform */

/* Kinds of record (Table 6, line 3). */
#define IREX_KIND_RAW 1            /* the whole raster */
#define IREX_KIND_CROPPED 3        /* cropped about the iris centre (6.3) */
#define IREX_KIND_MASKED 7         /* cropped, with eyelids and sclera masked (6.4) */
#define IREX_KIND_POLAR 16         /* unsegmented polar (6.5, 6.6) */
#define IREX_KIND_RECONSTRUCTED 48 /* a kind 16 image that the driver made rectilinear again */

/* nist_encoded_device_id (Table 7). */
#define IREX_SENSOR_UNKNOWN 0x0000
#define IREX_SENSOR_LG2200 0x2A16
#define IREX_SENSOR_LG3000 0x2A1E
#define IREX_SENSOR_LG4000 0x2A26
#define IREX_SENSOR_PIER 0x1A03

/* horz_orientation and vert_orientation (Table 6, lines 8 and 9). */
#define IREX_ORIENTATION_UNDEF 0
#define IREX_ORIENTATION_BASE 1    /* as seen when facing the subject */
#define IREX_ORIENTATION_FLIPPED 2 /* mirrored along that axis */

/* scan_type (Table 6, line 10). IREX supplies progressive or interlaced frame. */
#define IREX_SCAN_CORRECTED 0
#define IREX_SCAN_PROGRESSIVE 1
#define IREX_SCAN_INTERLACE_FRAME 2 /* two fields, taken at different times, on alternate rows */
#define IREX_SCAN_INTERLACE_FIELD 3 /* one field */

/* which_eye (Table 6, line 21): the subject's own right or left. */
#define IREX_EYE_UNDEF 0
#define IREX_EYE_RIGHT 1
#define IREX_EYE_LEFT 2

/* image_format and intensity_depth (Table 6, lines 15 and 18): the only values allowed. */
#define IREX_IMAGEFORMAT_MONO_RAW 2
#define IREX_INTENSITY_DEPTH 8

/* Other values of Table 6. */
#define IREX_RECORD_HEADER_BYTES 46      /* lines 1 to 20: all of a failure record */
#define IREX_RECORD_FIXED_BYTES 107      /* all but the chain codes and the image */
#define IREX_TRANS_NONE 0                /* line 19: kinds 1, 3, 7 and 48 */
#define IREX_TRANS_STD 1                 /* line 19: kind 16 */
#define IREX_QUALITY_MAX 100             /* line 25: the best; 0 is the worst */
#define IREX_QUALITY_FAILED 255          /* line 25: no score could be computed */
#define IREX_ROT_ANGLE_UNDEF 0xFFFF      /* line 28 */
#define IREX_ROT_UNCERTAIN_UNDEF 0xFFFF  /* line 29 */
#define IREX_NOT_MASKED 0                /* lines 30 to 32: the region keeps its pixels */
#define IREX_MASK_EYELID 128             /* lines 30 and 31: recommended by 6.4.2 */
#define IREX_MASK_SCLERA 200             /* line 32: recommended by 6.4.2 */
#define IREX_NO_ELLIPSE 0xFFFF           /* lines 39 and 45: ignore this ellipse */

/* The least that the caller allocates. */
#define IREX_TEMPLATE_BYTES 8192 /* proprietary_template (Table 11) */
#define IREX_EMAIL_BYTES 64      /* email_address, with its terminating NUL (Table 13) */

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Table 8: crop a raster about the iris centre and write a kind 3 record.
 *
 * The crop is symmetric about the centre, and should show max(60, 0.4 R) pixels on either side
 * of an iris of radius R. Pixels outside the raster are 0 (6.3). The image is never rotated: a
 * detected rotation goes in lines 28 and 29 of the record.
 *
 * uncompressed_raster_data  in   image_width x image_height pixels
 * image_width               in   columns of the raster
 * image_height              in   rows of the raster
 * horz_orientation          in   IREX_ORIENTATION_*; stored in line 8
 * vert_orientation          in   IREX_ORIENTATION_*; stored in line 9
 * scan_type                 in   IREX_SCAN_*; stored in line 10
 * which_eye                 in   IREX_EYE_*; stored in line 21
 * image_format              in   IREX_IMAGEFORMAT_MONO_RAW
 * intensity_depth           in   IREX_INTENSITY_DEPTH
 * nist_encoded_device_id    in   IREX_SENSOR_*; stored in line 5
 * bbox_topleft_x            out  the raster's column at the crop's left edge; may be negative
 * bbox_topleft_y            out  the raster's row at the crop's top edge; may be negative
 * allocated_bytes           in   size of c_rectilinear_image; write nothing beyond it
 * c_rectilinear_image       out  the record. After a failure, the 46-byte header with 0 eyes.
 *
 * Returns IREX_SUCCESS, IREX_KIND_REFUSED, IREX_FAILURE, IREX_REFUSED, IREX_CANNOT_PARSE or a
 * vendor-defined failure.
 */
INT32 convert_raster_to_cropped_rectilinear(
    const BYTE *uncompressed_raster_data,
    const UINT16 image_width,
    const UINT16 image_height,
    const BYTE horz_orientation,
    const BYTE vert_orientation,
    const BYTE scan_type,
    const BYTE which_eye,
    const BYTE image_format,
    const BYTE intensity_depth,
    const UINT16 nist_encoded_device_id,
    INT16 *bbox_topleft_x,
    INT16 *bbox_topleft_y,
    const UINT32 allocated_bytes,
    BYTE *c_rectilinear_image);

/*
 * Table 9: crop a raster, mask the eyelids and the sclera, and write a kind 7 record.
 *
 * Each mask is a four-connected region of one value that reaches the edges of the image (6.4.1).
 * At least one region is masked. With U, L and S the values for the upper eyelid, the lower
 * eyelid and the sclera: S differs from U and from L, and L <= U (6.4.2). Unmasked pixels that
 * touch a mask should be smoothed with the 7 x 7 binomial kernel (6.4.3).
 *
 * uncompressed_raster_data to nist_encoded_device_id are as for Table 8.
 * allocated_bytes       in   size of cm_rectilinear_image; write nothing beyond it
 * cm_rectilinear_image  out  the record. After a failure, the 46-byte header with 0 eyes.
 *
 * Returns the codes of Table 8.
 */
INT32 convert_raster_to_cropped_and_masked_rectilinear(
    const BYTE *uncompressed_raster_data,
    const UINT16 image_width,
    const UINT16 image_height,
    const BYTE horz_orientation,
    const BYTE vert_orientation,
    const BYTE scan_type,
    const BYTE which_eye,
    const BYTE image_format,
    const BYTE intensity_depth,
    const UINT16 nist_encoded_device_id,
    const UINT32 allocated_bytes,
    BYTE *cm_rectilinear_image);

/*
 * Table 10: unwrap the ring between two concentric circles and write a kind 16 record.
 *
 * The inner circle should be about 20% smaller than the pupil, and the outer about 15% larger
 * than the iris (6.5); lines 35 to 38 hold them. Row i of NR lies at r = inner + i (outer - inner)
 * / NR. Column j of NC lies at t = 2 pi j / NC, where x = cx + r sin t and y = cy + r cos t. The
 * record's width and height (lines 16 and 17) are those of the raster.
 *
 * uncompressed_raster_data to nist_encoded_device_id are as for Table 8.
 * num_samples_radially           in   NR, the height of the polar image
 * num_samples_circumferentially  in   NC, its width. When both are 0, the SDK chooses.
 * allocated_bytes                in   size of unseg_polar_image; write nothing beyond it
 * unseg_polar_image              out  the record. After a failure, the 46-byte header with 0 eyes.
 *
 * Returns the codes of Table 8.
 */
INT32 convert_raster_to_unsegmented_polar(
    const BYTE *uncompressed_raster_data,
    const UINT16 image_width,
    const UINT16 image_height,
    const BYTE horz_orientation,
    const BYTE vert_orientation,
    const BYTE scan_type,
    const BYTE which_eye,
    const BYTE image_format,
    const BYTE intensity_depth,
    const UINT16 nist_encoded_device_id,
    const UINT16 num_samples_radially,
    const UINT16 num_samples_circumferentially,
    const UINT32 allocated_bytes,
    BYTE *unseg_polar_image);

/*
 * Table 11, option 1: make a template that serves for both enrollment and verification.
 *
 * Kinds 1, 3, 7 and 48 shall be supported, whichever SDK produced the record; kind 16 need not
 * be. The pixels may have been through lossy compression. Heed the rotation in line 28 (7.2.4).
 * After a failure the output is still a template, which match_templates knows as a failed one.
 *
 * input_record          in   a record; its length is in line 4
 * template_size         out  bytes written to proprietary_template
 * proprietary_template  out  the template, in any format, within IREX_TEMPLATE_BYTES
 *
 * Returns IREX_SUCCESS, IREX_KIND_REFUSED, IREX_FAILURE, IREX_REFUSED, IREX_CANNOT_PARSE or a
 * vendor-defined failure.
 */
INT32 convert_image_to_template(
    const BYTE *input_record,
    UINT16 *template_size,
    BYTE *proprietary_template);

/*
 * Table 11, option 2: as convert_image_to_template, for a template that is only ever passed to
 * match_templates as enrollment_template.
 */
INT32 convert_image_to_enrollment_template(
    const BYTE *input_record,
    UINT16 *template_size,
    BYTE *proprietary_template);

/*
 * Table 11, option 2: as convert_image_to_template, for a template that is only ever passed to
 * match_templates as verification_template.
 */
INT32 convert_image_to_verification_template(
    const BYTE *input_record,
    UINT16 *template_size,
    BYTE *proprietary_template);

/*
 * Table 12: compare two of this SDK's templates. The verification template comes first.
 *
 * verification_template       in   a template; assume no alignment
 * verification_template_size  in   its size in bytes, which may be 0
 * enrollment_template         in   a template; assume no alignment
 * enrollment_template_size    in   its size in bytes, which may be 0
 * dissimilarity               out  0 to DBL_MAX, smaller for the same eye; it need not be a
 *                                  metric (7.2.9). -1 if either template is a failed one.
 *
 * Returns IREX_SUCCESS, IREX_FAILED_TEMPLATE or a vendor-defined failure.
 */
INT32 match_templates(
    const BYTE *verification_template,
    const UINT16 verification_template_size,
    const BYTE *enrollment_template,
    const UINT16 enrollment_template_size,
    double *dissimilarity);

/*
 * Table 13: identify the SDK.
 *
 * nist_assigned_identifier  out  names the supplier and the version; versions that differ in
 *                                function should differ here (7.2.10)
 * email_address             out  a contact, as NUL-terminated ASCII within IREX_EMAIL_BYTES
 *
 * Returns IREX_SUCCESS or a vendor-defined failure.
 */
INT32 get_pid(UINT32 *nist_assigned_identifier, char *email_address);

#ifdef __cplusplus
}
#endif

#endif /* IREX_H */
