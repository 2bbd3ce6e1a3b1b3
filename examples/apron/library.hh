// Apron's C interface, or with -DELINA that of ELINA, which differs from it only in its prefix.
#pragma once

#include <gmpxx.h>

#include <map>
#include <string>

#ifdef ELINA
#include <elina_abstract0.h>
#define AP(name) elina_##name
#define AP_(NAME) ELINA_##NAME
// The headers of its domains are not all valid C++.
extern "C" {
elina_manager_t* opt_oct_manager_alloc();
elina_manager_t* opt_zones_manager_alloc();
elina_manager_t* opt_pk_manager_alloc(bool strict);
}
#else
#include <ap_global0.h>
#include <box.h>
#include <oct.h>
#include <pk.h>
#include <pkeq.h>
// Its header needs others that are not installed.
extern "C" ap_manager_t* t1p_manager_alloc();
#define AP(name) ap_##name
#define AP_(NAME) AP_##NAME
#endif

// To add a domain, give it a line here.
inline const std::map<std::string, AP(manager_t)* (*)()> DOMAINS = {
#ifdef ELINA
    {"octagons", opt_oct_manager_alloc},
    {"zones", opt_zones_manager_alloc},
    {"polyhedra", [] { return opt_pk_manager_alloc(false); }},
#else
    {"box", box_manager_alloc},
    {"octagons", oct_manager_alloc},
    {"polka", [] { return pk_manager_alloc(false); }},
    {"equalities", pkeq_manager_alloc},
    {"zonotopes", t1p_manager_alloc},
#endif
};
