# NIST wants your name, and a number that goes up with each submission.
LIBRARY = lib/libfrvt_1N_company_000.so
CXXFLAGS ?= -O2

$(LIBRARY): sdk.cpp frvt1N.h frvt_structs.h
	mkdir -p lib config doc
	$(CXX) -std=c++17 -Wall -Wextra -fPIC -shared $(CXXFLAGS) -o $@ sdk.cpp

.PHONY: check clean
check: $(LIBRARY)
	irex validate .

clean:
	rm -f $(LIBRARY)
