/* libhandspan reads, validates, writes, checks, makes and compares ISO/IEC 19794-10 hand records.
 * The page signatures.md of Handspan's manual has the recipe for a server.
 *
 * Errors. A function that can fail returns NULL for success, and otherwise an error that the caller must
 * free. After a failure, its results are NULL or 0. No function throws, aborts, prints or uses the network.
 *
 * Threads. Every function may be called on any thread. A handle never changes, so any number of threads may
 * use it at once. Free it only when no other call is using it.
 *
 * Memory. No function keeps a pointer to its input. What an accessor returns is valid until its handle is
 * freed. The functions that free take NULL. All text is UTF-8.
 *
 * Later versions with this soname only add functions and constants. */
#ifndef HANDSPAN_H
#define HANDSPAN_H

/* NOLINTBEGIN(modernize-*): this header is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define HANDSPAN_MUST_CHECK __attribute__((warn_unused_result))
#else
#define HANDSPAN_MUST_CHECK
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The library's version, as major.minor.patch. */
const char* handspan_version(void);

typedef struct handspan_error handspan_error;

#define HANDSPAN_ERROR_ARGUMENT 1        /* A null pointer, or a value out of range. */
#define HANDSPAN_ERROR_NOT_A_RECORD 2    /* The bytes are no record, or are too many. */
#define HANDSPAN_ERROR_UNUSABLE_RECORD 3 /* It does not conform, or does not hold what the call needs. */
#define HANDSPAN_ERROR_SIGNATURE 4       /* The record is not signed as the call demands. */
#define HANDSPAN_ERROR_NO_HAND 5         /* The pixels show no usable hand. */
#define HANDSPAN_ERROR_MEMORY 6
#define HANDSPAN_ERROR_INTERNAL 7

/* One of the codes above, or 0 for NULL. */
int32_t handspan_error_code(const handspan_error* error);
/* The cause and the remedy, in English. Empty for NULL. */
const char* handspan_error_message(const handspan_error* error);
/* For HANDSPAN_ERROR_SIGNATURE: missing, changed, other_key, other_nonce or other_source.
 * For HANDSPAN_ERROR_NO_HAND: a hint, such as spread_fingers. Otherwise it is empty. */
const char* handspan_error_reason(const handspan_error* error);
void handspan_error_free(handspan_error* error);

typedef struct handspan_record handspan_record;

/* Reads a record of up to 128 MiB: bare, in CBEFF's TLV or XML format, or in a passport's data group. It also
 * succeeds for a record that does not conform, so that its violations can be listed. */
HANDSPAN_MUST_CHECK handspan_error* handspan_record_read(const void* bytes, size_t size,
                                                         handspan_record** record);
void handspan_record_free(handspan_record* record);

/* A record conforms if it has no violation. The compressed pixels of a vascular image are not checked. */
size_t handspan_record_violation_count(const handspan_record* record);
/* The clause, the byte and what is wrong there. NULL if there is no such violation. */
const char* handspan_record_violation(const handspan_record* record, size_t index);

/* The number of silhouettes, in all hand blocks together. */
size_t handspan_record_view_count(const handspan_record* record);

#define HANDSPAN_FIELD_HAND 1         /* HANDSPAN_HAND_RIGHT or HANDSPAN_HAND_LEFT. */
#define HANDSPAN_FIELD_SIDE 2         /* One of HANDSPAN_SIDE_*. */
#define HANDSPAN_FIELD_QUALITY 3      /* 0 to 100; negative if the record states none. */
#define HANDSPAN_FIELD_PPCM 4         /* Pixels per centimetre; 0 if unknown. */
#define HANDSPAN_FIELD_SKIN_PATTERN 5 /* 1 if the view has a skin pattern, and otherwise 0. */

#define HANDSPAN_HAND_RIGHT 0
#define HANDSPAN_HAND_LEFT 1

#define HANDSPAN_SIDE_PALM 0
#define HANDSPAN_SIDE_BACK 1
#define HANDSPAN_SIDE_THUMB 2
#define HANDSPAN_SIDE_LITTLE_FINGER 3

HANDSPAN_MUST_CHECK handspan_error* handspan_record_view_field(const handspan_record* record, size_t view,
                                                               int32_t field, int32_t* value);
/* The silhouette as `count` points, each an x to the right and then a y upwards, in pixels. It starts and
 * ends at (0, 0). */
HANDSPAN_MUST_CHECK handspan_error* handspan_record_view_outline(const handspan_record* record, size_t view,
                                                                 const int32_t** points, size_t* count);

#define HANDSPAN_WRAP_NONE 0
#define HANDSPAN_WRAP_TLV 1
#define HANDSPAN_WRAP_XML 2

/* Writes a conforming record. In the wrapper that it was read in, it comes out byte for byte the same, but
 * without a data group around it. Another wrapper drops a signature, and the header fields that it has no
 * place for. HANDSPAN_WRAP_NONE also drops the blocks of other kinds. Free the bytes with
 * handspan_bytes_free(). */
HANDSPAN_MUST_CHECK handspan_error* handspan_record_write(const handspan_record* record, int32_t wrap,
                                                          uint8_t** bytes, size_t* size);
void handspan_bytes_free(uint8_t* bytes);

/* Succeeds only if the record is unchanged since this key signed it, with this nonce and from this source.
 * The key is the kiosk's Ed25519 public key, in PEM or DER. Only the source "usb" is a live capture. */
HANDSPAN_MUST_CHECK handspan_error* handspan_record_check_signature(const handspan_record* record,
                                                                    const void* public_key,
                                                                    size_t public_key_size, const char* nonce,
                                                                    const char* source);

/* A byte for each channel, in this order. The fourth channel is ignored. */
#define HANDSPAN_PIXELS_GREY 1
#define HANDSPAN_PIXELS_RGB 2
#define HANDSPAN_PIXELS_BGR 3
#define HANDSPAN_PIXELS_RGBA 4
#define HANDSPAN_PIXELS_BGRA 5

#define HANDSPAN_WITH_SKIN_PATTERN 1

/* Finds the hand in a picture of up to 110 megapixels, and makes its record as `handspan encode` does.
 *   pixels, size  The rows from the top down, not mirrored, and the number of bytes in that buffer.
 *   stride        The bytes from one row to the next, or 0 if the rows have no padding.
 *   side          HANDSPAN_SIDE_PALM or HANDSPAN_SIDE_BACK: what the camera sees.
 *   ppcm          Pixels per centimetre at the hand, from 1 to 10000. With 0, only its shape can be compared.
 *   options       0, or HANDSPAN_WITH_SKIN_PATTERN. */
HANDSPAN_MUST_CHECK handspan_error* handspan_record_from_pixels(const void* pixels, size_t size,
                                                                int32_t width, int32_t height, size_t stride,
                                                                int32_t format, int32_t side, double ppcm,
                                                                uint32_t options, handspan_record** record);

typedef struct handspan_model handspan_model;

/* Reads the contents of a file that `handspan train` wrote, of up to 1 MiB. */
HANDSPAN_MUST_CHECK handspan_error* handspan_model_read(const void* bytes, size_t size,
                                                        handspan_model** model);
void handspan_model_free(handspan_model* model);

/* At this score, about one other hand in 1,000 matches. Ten more points are ten times fewer. */
#define HANDSPAN_DEFAULT_THRESHOLD 30.0

/* What a score rests on besides the outlines' shapes. Each needs both records to have it. */
#define HANDSPAN_COMPARED_SIZE 1
#define HANDSPAN_COMPARED_SKIN_PATTERN 2
/* The score is 0, because the enrolment has a skin pattern and the probe has none. */
#define HANDSPAN_LACKS_SKIN_PATTERN 4

/* Scores the probe `second` against the enrolment `first` from 0 to 200, as `handspan compare` does. `model`
 * is NULL for the built-in one. `compared` gets the bits above, and may be NULL. */
HANDSPAN_MUST_CHECK handspan_error* handspan_compare(const handspan_record* first,
                                                     const handspan_record* second,
                                                     const handspan_model* model, double* score,
                                                     uint32_t* compared);
/* The same without the skin patterns, so a cut-out of the enrolled hand matches. */
HANDSPAN_MUST_CHECK handspan_error* handspan_compare_outlines(const handspan_record* first,
                                                              const handspan_record* second,
                                                              const handspan_model* model, double* score,
                                                              uint32_t* compared);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
