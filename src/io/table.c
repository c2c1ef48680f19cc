#include "io/table.h"

void column_key(const char *name, char key[KEY_SIZE])
{
    size_t n = 0;
    for (const char *s = name; *s && n + 1 < KEY_SIZE; s++) {
        unsigned char c = *s;
        if (n > 0 && (c == '(' || c == '['))
            break;
        if (c == 0xC2 && (unsigned char)s[1] == 0xA0) /* a no-break space */
            s++;
        else if (c >= 'A' && c <= 'Z')
            key[n++] = (char)(c - 'A' + 'a');
        else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c >= 0x80)
            key[n++] = *s;
    }
    key[n] = '\0';
}
