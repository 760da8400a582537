// SPDX-License-Identifier: GPL-2.0

/*
 * The module's Rust code calls these in place of the functions that they are named after. It prints
 * through "%pA", which a kernel without Rust rejects, and which one with another rustc would
 * misread. So the text is formatted here, by the module's own runtime.
 */

#include <linux/device.h>
#include <linux/kernel.h>
#include <linux/printk.h>
#include <linux/seq_file.h>
#include <linux/stdarg.h>
#include <linux/string.h>

/* A record of the kernel's log holds no more. On the stack, since a panic cannot allocate. */
#define MESSAGE_SIZE 1024

char *rust_fmt_argument(char *buf, char *end, const void *ptr);
int panel_rs__printk(const char *format, ...);
void panel_rs__dev_printk(const char *level, const struct device *dev, const char *format, ...);
int panel_rs_dev_err_probe(const struct device *dev, int error, const char *format, ...);
void panel_rs_seq_printf(struct seq_file *file, const char *format, ...);

/*
 * Like vsnprintf(). Rust's formats have "%pA" last, after at most a "%s"; any other format is left
 * to the kernel.
 */
static size_t expand(char *buffer, size_t size, const char *format, va_list arguments)
{
	size_t length = 0;

	if (!strstr(format, "%pA"))
		return vsnprintf(buffer, size, format, arguments);

	while (*format) {
		char *next = buffer + min(length, size), *end = buffer + size;

		if (str_has_prefix(format, "%pA")) {
			length += rust_fmt_argument(next, end, va_arg(arguments, void *)) - next;
			format += 3;
		} else if (str_has_prefix(format, "%s")) {
			length += snprintf(next, end - next, "%s", va_arg(arguments, char *));
			format += 2;
		} else {
			length += snprintf(next, end - next, "%c", *format++);
		}
	}
	if (size)
		buffer[min(length, size - 1)] = '\0';
	return length;
}

#define EXPAND(buffer, size, format) ({						\
	va_list arguments;							\
	size_t length;								\
										\
	va_start(arguments, format);						\
	length = expand(buffer, size, format, arguments);			\
	va_end(arguments);							\
	length;									\
})

int panel_rs__printk(const char *format, ...)
{
	char message[MESSAGE_SIZE];

	/* printk() finds the level in the formatted text. */
	EXPAND(message, sizeof(message), format);
	return _printk("%s", message);
}

void panel_rs__dev_printk(const char *level, const struct device *dev, const char *format, ...)
{
	char message[MESSAGE_SIZE];

	EXPAND(message, sizeof(message), format);
	_dev_printk(level, dev, "%s", message);
}

int panel_rs_dev_err_probe(const struct device *dev, int error, const char *format, ...)
{
	char message[MESSAGE_SIZE];

	EXPAND(message, sizeof(message), format);
	return dev_err_probe(dev, error, "%s", message);
}

void panel_rs_seq_printf(struct seq_file *file, const char *format, ...)
{
	char *buffer;
	size_t size = seq_get_buf(file, &buffer);
	size_t length = EXPAND(buffer, size, format);

	/* After an overflow, seq_read() comes back with a larger buffer. */
	seq_commit(file, length < size ? (int)length : -1);
}
