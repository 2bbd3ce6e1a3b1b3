// A domain of Apron or ELINA, for `plumbline validate --domain-cmd 'adapter NAME'`. See docs/libraries.md.
//
// Every request goes to the library as it is: nothing is filtered, and nothing is worked around.
// Only `contains` is ours. It evaluates the constraints that the library gives for an element, which for a
// zonotope are just its bounding box.
#include <memory>
#include <set>

#include "../protocol.hh"
#include "library.hh"

using std::string;
using std::vector;
using Value = std::shared_ptr<AP(abstract0_t)>;
// The numbers of some dimensions, in increasing order. The library counts them from 0.
using Names = vector<uint64_t>;

AP(manager_t)* manager;

// `sum of terms + constant`, compared with 0.
struct Constraint {
  std::map<uint64_t, mpz_class> terms;
  mpz_class constant, modulus;
  string relation;
};

struct Element {
  Names names;
  Value value;
};

std::map<string, Element> elements;

uint64_t number(const string& name) { return std::stoull(name.substr(1)); }
string spelled(uint64_t name) { return "x" + std::to_string(name); }

AP(dim_t) position(const Names& names, uint64_t name) {
  return std::lower_bound(names.begin(), names.end(), name) - names.begin();
}

// After a timeout, an overflow or a lack of space, a result is still meant to be sound.
Value owned(AP(abstract0_t)* value) {
  const AP(exc_t) exception = manager->result.exn;
  if (exception == AP_(EXC_INVALID_ARGUMENT) || exception == AP_(EXC_NOT_IMPLEMENTED))
    throw std::runtime_error(AP(name_of_exception)[exception]);
  return Value(value, [](AP(abstract0_t)* it) { AP(abstract0_free)(manager, it); });
}

// Adds the dimensions that a request mentions: they are its keys and texts that start with x.
void collect(const Json& form, std::set<uint64_t>& names) {
  if (form.text[0] == 'x') names.insert(number(form.text));
  for (const Json& item : form.items) collect(item, names);
  for (const auto& [key, field] : form.fields) {
    if (key[0] == 'x') names.insert(number(key));
    collect(field, names);
  }
}

using Change = std::unique_ptr<AP(dimchange_t), void (*)(AP(dimchange_t)*)>;

Change change(const vector<AP(dim_t)>& positions) {
  Change change(AP(dimchange_alloc)(positions.size(), 0), AP(dimchange_free));
  std::copy(positions.begin(), positions.end(), change->dim);
  return change;
}

// The element's value over these dimensions, which include its own.
Value over(const Element& a, const Names& names) {
  vector<AP(dim_t)> before;
  for (uint64_t name : names)
    if (!std::binary_search(a.names.begin(), a.names.end(), name)) before.push_back(position(a.names, name));
  if (before.empty()) return a.value;
  return owned(AP(abstract0_add_dimensions)(manager, false, a.value.get(), change(before).get(), false));
}

// The element whose dimensions have these names, in any order.
Element sorted(const vector<uint64_t>& names, const Value& value) {
  Names order = names;
  std::sort(order.begin(), order.end());
  if (order == names) return {order, value};
  std::shared_ptr<AP(dimperm_t)> moves(AP(dimperm_alloc)(names.size()), AP(dimperm_free));
  for (size_t at = 0; at < names.size(); at++) moves->dim[at] = position(order, names[at]);
  return {order, owned(AP(abstract0_permute_dimensions)(manager, false, value.get(), moves.get()))};
}

Element projected(const Element& a, const std::set<uint64_t>& keep) {
  Names kept;
  vector<AP(dim_t)> dropped;
  for (uint64_t name : a.names) keep.count(name) ? kept.push_back(name) : dropped.push_back(position(a.names, name));
  if (dropped.empty()) return a;
  const Value freed = owned(AP(abstract0_forget_array)(manager, false, a.value.get(), dropped.data(), dropped.size(), false));
  return {kept, owned(AP(abstract0_remove_dimensions)(manager, false, freed.get(), change(dropped).get()))};
}

void set(AP(coeff_t)* coefficient, const Json& integer) {
  AP(coeff_set_scalar_mpq)(coefficient, mpq_class(integer.text).get_mpq_t());
}

AP(linexpr0_t)* linear(const Json& form, const Names& names) {
  std::map<AP(dim_t), const Json*> terms;
  for (const auto& [name, factor] : form["terms"].fields) terms[position(names, number(name))] = &factor;
  AP(linexpr0_t)* sum = AP(linexpr0_alloc)(AP_(LINEXPR_SPARSE), terms.size());
  for (const auto& [dim, factor] : terms) set(AP(linexpr0_coeffref)(sum, dim), *factor);
  set(&sum->cst, form["constant"]);
  return sum;
}

std::shared_ptr<AP(linexpr0_t)> expression(const Json& form, const Names& names) {
  return {linear(form, names), AP(linexpr0_free)};
}

AP(texpr0_t)* tree(const Json& form, const Names& names) {
  const auto& terms = form["terms"].fields;
  if (terms.size() == 1 && terms.begin()->second.text == "1" && form["constant"].text == "0")
    return AP(texpr0_dim)(position(names, number(terms.begin()->first)));
  return AP(texpr0_from_linexpr0)(expression(form, names).get());
}

struct Conjunction {
  AP(lincons0_array_t) array;

  explicit Conjunction(AP(lincons0_array_t) array) : array(array) {}
  Conjunction(const vector<Json>& forms, const Names& names) : array(AP(lincons0_array_make)(forms.size())) {
    static const std::map<string, AP(constyp_t)> kinds = {
        {"=", AP_(CONS_EQ)}, {">=", AP_(CONS_SUPEQ)}, {"<>", AP_(CONS_DISEQ)}, {"multiple", AP_(CONS_EQMOD)}};
    for (size_t at = 0; at < forms.size(); at++) {
      const AP(constyp_t) kind = kinds.at(forms[at]["relation"].text);
      AP(scalar_t)* modulus = kind == AP_(CONS_EQMOD) ? AP(scalar_alloc)() : nullptr;
      if (modulus) AP(scalar_set_mpq)(modulus, mpq_class(forms[at]["modulus"].text).get_mpq_t());
      array.p[at] = AP(lincons0_make)(kind, linear(forms[at], names), modulus);
    }
  }
  Conjunction(const Conjunction&) = delete;
  ~Conjunction() { AP(lincons0_array_clear)(&array); }
};

// Every finite float is a fraction, so nothing is rounded.
mpq_class exact(AP(scalar_t)* scalar) {
  if (AP(scalar_infty)(scalar)) throw std::runtime_error("a constraint has an infinite coefficient");
  mpq_class value;
  AP(mpq_set_scalar)(value.get_mpq_t(), scalar, GMP_RNDN);
  return value;
}

AP(scalar_t)* scalar(AP(coeff_t)* coefficient) {
  AP(coeff_reduce)(coefficient);
  if (coefficient->discr != AP_(COEFF_SCALAR)) throw std::runtime_error("a constraint has an interval coefficient");
  return coefficient->val.scalar;
}

// The same constraint with whole coefficients.
Constraint integral(const AP(lincons0_t)& given, const Names& names) {
  AP(linexpr0_t)* sum = given.linexpr0;
  if (const int sign = AP(scalar_infty)(scalar(&sum->cst))) return {{}, sign, 1, ">="};
  std::map<uint64_t, mpq_class> terms;
  for (size_t at = 0; at < sum->size; at++) {
    const bool is_dense = sum->discr == AP_(LINEXPR_DENSE);
    const AP(dim_t) dim = is_dense ? at : sum->p.linterm[at].dim;
    if (dim != AP_(DIM_MAX)) terms[names.at(dim)] += exact(scalar(is_dense ? &sum->p.coeff[at] : &sum->p.linterm[at].coeff));
  }
  const mpq_class constant = exact(scalar(&sum->cst)), modulus = given.constyp == AP_(CONS_EQMOD) ? exact(given.scalar) : 0;
  mpz_class scale = lcm(constant.get_den(), modulus.get_den());
  for (const auto& [name, factor] : terms) scale = lcm(scale, factor.get_den());
  Constraint result{{}, mpz_class(constant * scale), mpz_class(modulus * scale), ">="};
  for (const auto& [name, factor] : terms)
    if (factor != 0) result.terms[name] = factor * scale;
  if (given.constyp == AP_(CONS_SUP)) result.constant -= 1;
  if (given.constyp == AP_(CONS_DISEQ)) result.relation = "<>";
  if (given.constyp == AP_(CONS_EQ) || given.constyp == AP_(CONS_EQMOD)) result.relation = modulus == 0 ? "=" : "multiple";
  return result;
}

vector<Constraint> constraints(const Element& a) {
  const Conjunction given(AP(abstract0_to_lincons_array)(manager, a.value.get()));
  vector<Constraint> all;
  for (size_t at = 0; at < given.array.size; at++) all.push_back(integral(given.array.p[at], a.names));
  return all;
}

string contains(const vector<Constraint>& all, std::map<uint64_t, mpz_class>& point) {
  const auto holds = [&](const Constraint& it) {
    mpz_class value = it.constant;
    for (const auto& [name, factor] : it.terms) value += factor * point[name];
    if (it.relation == "multiple") return value % it.modulus == 0;
    return it.relation == ">=" ? value >= 0 : (value == 0) == (it.relation == "=");
  };
  return boolean(std::all_of(all.begin(), all.end(), holds));
}

string written(const Constraint& it) {
  vector<string> terms;
  for (const auto& [name, factor] : it.terms) terms.push_back(in_quotes(spelled(name)) + ":" + in_quotes(factor.get_str()));
  return listed({"\"terms\":" + listed(terms, "{}"), "\"constant\":" + in_quotes(it.constant.get_str()),
                 "\"relation\":" + in_quotes(it.relation), "\"modulus\":" + in_quotes(it.modulus.get_str())},
                "{}");
}

string shown(const Constraint& it) {
  string text;
  for (const auto& [name, factor] : it.terms) text += (factor == 1 ? "" : factor == -1 ? "-" : factor.get_str() + "*") + spelled(name) + " + ";
  text += it.constant.get_str() + (it.relation == "multiple" ? " = 0 mod " + it.modulus.get_str() : " " + it.relation + " 0");
  for (const auto& [from, to] : {std::pair{"+ -", "- "}, {" + 0 ", " "}})
    for (size_t at; (at = text.find(from)) != string::npos;) text.replace(at, string(from).size(), to);
  return text;
}

// The dimensions are integers, so the ends of a range are rounded inwards.
string end(AP(scalar_t)* scalar, void (*divide)(mpz_ptr, mpz_srcptr, mpz_srcptr)) {
  if (AP(scalar_infty)(scalar)) return "null";
  const mpq_class value = exact(scalar);
  mpz_class rounded;
  divide(rounded.get_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return in_quotes(rounded.get_str());
}

string hello() {
  vector<string> optional = {"\"constraints\"", "\"contains_each\"", "\"assume_all\"", "\"show\"", "\"free\""};
  const std::map<string, AP(funid_t)> functions = {
      {"bounds", AP_(FUNID_BOUND_LINEXPR)},
      {"entails", AP_(FUNID_SAT_LINCONS)},
      {"widen_with_thresholds", AP_(FUNID_SAT_LINCONS)},
      {"assume_result", AP_(FUNID_ASSIGN_TEXPR_ARRAY)},
      {"assign", AP_(FUNID_ASSIGN_LINEXPR_ARRAY)},
      {"substitute", AP_(FUNID_SUBSTITUTE_LINEXPR_ARRAY)},
      {"expand", AP_(FUNID_EXPAND)},
      {"fold", AP_(FUNID_FOLD)}};
  for (const auto& [name, function] : functions)
    if (manager->funptr[function]) optional.push_back(in_quotes(name));
  return "{\"protocol\":1,\"optional\":" + listed(optional, "[]") + "}";
}

string dimensions(const Element& a) {
  vector<string> names;
  for (uint64_t name : a.names) names.push_back(in_quotes(spelled(name)));
  return listed(names, "[]");
}

// Keeps an element. Its dimensions go with the reply, which saves asking.
string handle(const Element& a) {
  static uint64_t count = 0;
  const string name = "e" + std::to_string(count++);
  return in_quotes(name) + ",\"dimensions\":" + dimensions(elements[name] = a);
}

// The requests that need the operands over the dimensions of the whole request.
string combined(const string& op, const Json& request, const Element& first) {
  std::set<uint64_t> all(first.names.begin(), first.names.end());
  const Element* second = request.fields.count("b") ? &elements.at(request["b"].text) : nullptr;
  if (second) all.insert(second->names.begin(), second->names.end());
  collect(request, all);
  Names names(all.begin(), all.end());
  const Value left = over(first, names), right = second ? over(*second, names) : nullptr;
  AP(abstract0_t) *a = left.get(), *b = right.get();
  const auto dim = [&](const char* field) { return position(names, number(request[field].text)); };
  const auto result = [&](AP(abstract0_t)* value) { return handle({names, owned(value)}); };

  if (op == "leq") return boolean(AP(abstract0_is_leq)(manager, a, b));
  if (op == "join") return result(AP(abstract0_join)(manager, false, a, b));
  if (op == "meet") return result(AP(abstract0_meet)(manager, false, a, b));
  if (op == "widen") return result(AP(abstract0_widening)(manager, a, b));
  if (op == "widen_with_thresholds") {
    Conjunction thresholds(request["thresholds"].items, names);
    return result(AP(abstract0_widening_threshold)(manager, a, b, &thresholds.array));
  }
  if (op == "assume" || op == "assume_all" || op == "entails") {
    Conjunction given(op == "assume_all" ? request["constraints"].items : vector<Json>{request["constraint"]}, names);
    if (op == "entails") return boolean(AP(abstract0_sat_lincons)(manager, a, given.array.p));
    return result(AP(abstract0_meet_lincons_array)(manager, false, a, &given.array));
  }
  if (op == "bounds") {
    const auto sum = expression(request["expression"], names);
    const std::shared_ptr<AP(interval_t)> range(AP(abstract0_bound_linexpr)(manager, a, sum.get()), AP(interval_free));
    return "{\"low\":" + end(range->inf, mpz_cdiv_q) + ",\"high\":" + end(range->sup, mpz_fdiv_q) + "}";
  }
  if (op == "assign" || op == "substitute") {
    const auto call = op == "assign" ? AP(abstract0_assign_linexpr) : AP(abstract0_substitute_linexpr);
    return result(call(manager, false, a, dim("target"), expression(request["value"], names).get(), nullptr));
  }
  if (op == "assume_result") {
    const string& sign = request["operation"].text;
    const AP(texpr_op_t) node = sign == "*" ? AP_(TEXPR_MUL) : sign == "/" ? AP_(TEXPR_DIV) : AP_(TEXPR_MOD);
    const std::shared_ptr<AP(texpr0_t)> value(
        AP(texpr0_binop)(node, tree(request["left"], names), tree(request["right"], names), AP_(RTYPE_INT), AP_(RDIR_ZERO)),
        AP(texpr0_free));
    return result(AP(abstract0_assign_texpr)(manager, false, a, dim("target"), value.get(), nullptr));
  }
  const uint64_t summary = number(request["summary"].text), copy = number(request["copy"].text);
  if (op == "fold") {
    // The first of the two stays, and stands for both.
    AP(dim_t) both[] = {std::min(dim("summary"), dim("copy")), std::max(dim("summary"), dim("copy"))};
    names[both[0]] = summary;
    names.erase(names.begin() + both[1]);
    return handle(sorted(names, owned(AP(abstract0_fold)(manager, false, a, both, 2))));
  }
  // The library puts the copy after all other dimensions.
  all.erase(copy);
  Element without = projected({names, left}, all);
  const Value expanded = owned(AP(abstract0_expand)(manager, false, without.value.get(), position(without.names, summary), 1));
  without.names.push_back(copy);
  return handle(sorted(without.names, expanded));
}

string answer(const Json& request) {
  const string& op = request["op"].text;
  AP(manager_clear_exclog)(manager);
  manager->result.exn = AP_(EXC_NONE);
  if (op == "hello") return hello();
  if (op == "top") return handle({{}, owned(AP(abstract0_top)(manager, 0, 0))});
  if (op == "free") {
    for (const Json& name : request["elements"].items) elements.erase(name.text);
    return "null";
  }
  const Element& a = elements.at(request["a"].text);
  vector<string> items;
  std::map<uint64_t, mpz_class> point;
  if (op == "is_bottom") return boolean(AP(abstract0_is_bottom)(manager, a.value.get()));
  if (op == "dimensions") return dimensions(a);
  if (op == "constraints" || op == "show") {
    for (const Constraint& it : constraints(a)) items.push_back(op == "show" ? (items.empty() ? "" : " ") + shown(it) : written(it));
    return op == "show" ? in_quotes(listed(items, "{}")) : "[" + listed(items, "[]") + "]";
  }
  if (op == "contains") {
    for (const auto& [name, value] : request["point"].fields) point[number(name)] = mpz_class(value.text);
    return contains(constraints(a), point);
  }
  if (op == "contains_each") {
    const vector<Constraint> all = constraints(a);
    for (const Json& row : request["points"].items) {
      for (size_t at = 0; at < row.items.size(); at++)
        point[number(request["dimensions"].items.at(at).text)] = mpz_class(row.items[at].text);
      items.push_back(contains(all, point));
    }
    return listed(items, "[]");
  }
  if (op == "project") {
    std::set<uint64_t> keep;
    collect(request["keep"], keep);
    return handle(projected(a, keep));
  }
  if (op == "rename") {
    vector<uint64_t> names;
    for (uint64_t name : a.names) names.push_back(number(request["map"][spelled(name)].text));
    return handle(sorted(names, a.value));
  }
  return combined(op, request, a);
}

int main(int count, char** arguments) {
  if (count != 2 || !DOMAINS.count(arguments[1])) {
    std::cerr << "usage: " << arguments[0] << " DOMAIN, which is one of:";
    for (const auto& domain : DOMAINS) std::cerr << ' ' << domain.first;
    std::cerr << '\n';
    return 2;
  }
  manager = DOMAINS.at(arguments[1])();
  for (int exception = 0; exception < AP_(EXC_SIZE); exception++) manager->option.abort_if_exception[exception] = false;
  serve(answer);
}
