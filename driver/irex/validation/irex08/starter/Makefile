CFLAGS ?= -O2

libIREX.so: sdk.c irex.h
	$(CC) -std=c11 -Wall -Wextra -fPIC -shared $(CFLAGS) -o $@ sdk.c -lm

.PHONY: check clean
check: libIREX.so
	irex validate ./libIREX.so

clean:
	rm -rf libIREX.so irex-validation
