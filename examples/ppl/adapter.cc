// The closed convex polyhedra of the Parma Polyhedra Library, as a domain for `plumbline validate`.
// See docs/protocol.md. Build it with: c++ -O1 -o ppl-adapter adapter.cc -lppl -lgmpxx -lgmp
//
// An element is the text of its constraints, such as "2 x0 -1 x1 3 >= ; 1 x2 0 = ;" for
// 2·x0 − x1 + 3 ≥ 0 and x2 = 0, so the adapter keeps nothing between requests.
#include <ppl.hh>

#include <algorithm>
#include <sstream>

#include "../protocol.hh"

namespace ppl = Parma_Polyhedra_Library;
using Polyhedron = ppl::C_Polyhedron;
using std::string;

// The dimensions of one request. PPL numbers them from 0.
class Space {
 public:
  std::vector<string> names;

  // Takes every name in the request, so that all its polyhedra have the same dimensions.
  explicit Space(const Json& request) {
    collect(request);
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
  }

  ppl::Variable variable(const string& name) const {
    return ppl::Variable(std::lower_bound(names.begin(), names.end(), name) - names.begin());
  }

  ppl::Linear_Expression expression(const Json& linear) const {
    ppl::Linear_Expression sum(mpz_class(linear["constant"].text));
    for (const auto& [name, factor] : linear["terms"].fields) sum += mpz_class(factor.text) * variable(name);
    return sum;
  }

  Polyhedron read(const Json& element) const {
    Polyhedron polyhedron(names.size());
    std::istringstream words(element.text);
    ppl::Linear_Expression sum;
    for (string number, word; words >> number >> word;) {
      if (word[0] == 'x') {
        sum += mpz_class(number) * variable(word);
        continue;
      }
      sum += mpz_class(number);
      polyhedron.add_constraint(word == "=" ? sum == 0 : sum >= 0);
      sum = ppl::Linear_Expression();
      words >> word;  // the semicolon
    }
    return polyhedron;
  }

  string write(const Polyhedron& polyhedron) const {
    std::ostringstream text;
    for (const ppl::Constraint& constraint : polyhedron.minimized_constraints()) {
      if (text.tellp() > 0) text << ' ';
      for (const auto& [name, factor] : terms(constraint)) text << factor << ' ' << name << ' ';
      text << constraint.inhomogeneous_term() << (constraint.is_equality() ? " = ;" : " >= ;");
    }
    return in_quotes(text.str());
  }

  std::map<string, mpz_class> terms(const ppl::Constraint& constraint) const {
    std::map<string, mpz_class> terms;
    for (size_t at = 0; at < constraint.space_dimension(); at++) {
      const mpz_class& factor = constraint.coefficient(ppl::Variable(at));
      if (factor != 0) terms[names[at]] = factor;
    }
    return terms;
  }

 private:
  void collect(const Json& value) {
    std::istringstream words(value.text);
    for (string word; words >> word;)
      if (word[0] == 'x') names.push_back(word);
    for (const auto& [key, field] : value.fields) {
      if (key[0] == 'x') names.push_back(key);
      collect(field);
    }
  }
};

// PPL works over the rationals, so the ends of a range are rounded inwards.
string bound(const Polyhedron& a, const ppl::Linear_Expression& expression, bool upper) {
  mpz_class above, below, rounded;
  bool reached;
  if (!(upper ? a.maximize(expression, above, below, reached) : a.minimize(expression, above, below, reached)))
    return "null";
  (upper ? mpz_fdiv_q : mpz_cdiv_q)(rounded.get_mpz_t(), above.get_mpz_t(), below.get_mpz_t());
  return in_quotes(rounded.get_str());
}

string constraints(const Space& space, const Polyhedron& a) {
  if (a.is_empty()) return "[]";
  std::vector<string> conjunction;
  for (const ppl::Constraint& constraint : a.minimized_constraints()) {
    std::vector<string> terms;
    for (const auto& [name, factor] : space.terms(constraint))
      terms.push_back(in_quotes(name) + ":" + in_quotes(factor.get_str()));
    conjunction.push_back(listed({"\"terms\":" + listed(terms, "{}"),
                                  "\"constant\":" + in_quotes(constraint.inhomogeneous_term().get_str()),
                                  "\"relation\":" + in_quotes(constraint.is_equality() ? "=" : ">=")},
                                 "{}"));
  }
  return "[" + listed(conjunction, "[]") + "]";
}

void assume(Polyhedron& a, const ppl::Linear_Expression& expression, const string& relation) {
  if (relation == "=") a.add_constraint(expression == 0);
  if (relation == ">=") a.add_constraint(expression >= 0);
  if (relation == "<>") {
    Polyhedron negative = a;
    negative.add_constraint(expression <= -1);
    a.add_constraint(expression >= 1);
    a.poly_hull_assign(negative);
  }
}

string answer(const Json& request) {
  const string& op = request["op"].text;
  if (op == "hello") return R"({"protocol":1,"optional":["bounds","constraints"]})";
  if (op == "top") return in_quotes("");

  Space space(request);
  if (op == "dimensions") {
    std::transform(space.names.begin(), space.names.end(), space.names.begin(), in_quotes);
    return listed(space.names, "[]");
  }
  Polyhedron a = space.read(request["a"]);
  if (op == "is_bottom") return boolean(a.is_empty());
  if (op == "leq") return boolean(space.read(request["b"]).contains(a));
  if (op == "constraints") return constraints(space, a);
  if (op == "contains") {
    ppl::Linear_Expression point;
    for (const auto& [name, value] : request["point"].fields) point += mpz_class(value.text) * space.variable(name);
    return boolean(a.relation_with(ppl::point(point)) == ppl::Poly_Gen_Relation::subsumes());
  }
  if (op == "bounds") {
    const ppl::Linear_Expression expression = space.expression(request["expression"]);
    return "{\"low\":" + bound(a, expression, false) + ",\"high\":" + bound(a, expression, true) + "}";
  }

  if (op == "join") {
    a.poly_hull_assign(space.read(request["b"]));
  } else if (op == "meet") {
    a.intersection_assign(space.read(request["b"]));
  } else if (op == "widen") {
    Polyhedron next = space.read(request["b"]);
    next.H79_widening_assign(a);
    a = next;
  } else if (op == "assume") {
    assume(a, space.expression(request["constraint"]), request["constraint"]["relation"].text);
  } else if (op == "project") {
    const std::vector<Json>& keep = request["keep"].items;
    for (const string& name : space.names)
      if (std::none_of(keep.begin(), keep.end(), [&](const Json& kept) { return kept.text == name; }))
        a.unconstrain(space.variable(name));
  } else if (op == "rename") {
    for (string& name : space.names)
      if (request["map"].fields.count(name)) name = request["map"][name].text;
  } else {
    throw std::runtime_error("unknown operation");
  }
  return space.write(a);
}

int main() { serve(answer); }
