/* Decides, as a server would, whether a kiosk's capture is fresh and matches an enrolment.
 * usage: verify KIOSK.PEM NONCE SOURCE ENROLMENT CAPTURE
 * It exits with 0 for a match, 1 for a refusal, and 2 for a file that cannot be used. */
#include <handspan.h>
#include <stdio.h>

enum { max_file_size = 1 << 20 };
static unsigned char contents[max_file_size];

/* Reads a file into `contents`, and returns its size. The library refuses an empty or shortened input. */
static size_t load(const char* path) {
    FILE* file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        return 0;
    }
    const size_t size = fread(contents, 1, sizeof contents, file);
    fclose(file);
    return size;
}

int main(int argc, char** argv) {
    if (argc != 6) {
        fputs("usage: verify KIOSK.PEM NONCE SOURCE ENROLMENT CAPTURE\n", stderr);
        return 2;
    }
    handspan_record* enrolment = NULL;
    handspan_record* capture = NULL;
    double score = 0;

    handspan_error* error = handspan_record_read(contents, load(argv[4]), &enrolment);
    if (error == NULL) {
        error = handspan_record_read(contents, load(argv[5]), &capture);
    }
    if (error == NULL) {
        error = handspan_record_check_signature(capture, contents, load(argv[1]), argv[2], argv[3]);
    }
    if (error == NULL) {
        error = handspan_compare(enrolment, capture, NULL, &score, NULL);
    }

    int status = score >= HANDSPAN_DEFAULT_THRESHOLD ? 0 : 1;
    if (error == NULL) {
        printf("%s: score %.1f\n", status == 0 ? "Match" : "No match", score);
    } else {
        puts(handspan_error_message(error));
        status = handspan_error_code(error) == HANDSPAN_ERROR_SIGNATURE ? 1 : 2;
    }
    handspan_error_free(error);
    handspan_record_free(capture);
    handspan_record_free(enrolment);
    return status;
}
