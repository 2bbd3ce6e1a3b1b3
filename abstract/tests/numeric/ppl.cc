// Answers questions about rational polyhedra with the Parma Polyhedra Library, one a line.
//
//   check|check-octagon OPERATION DIMS A B RESULT   ->  COVERS TIGHT (each 0 or 1)
//   time OPERATION DIMS A B REPEATS                 ->  nanoseconds for the fastest repeat
//
// A polyhedron is a count and that many rows: `=` or `>`, the constant, and DIMS coefficients.
// For `project`, B is a count and that many dimensions to drop.

#include <algorithm>
#include <chrono>
#include <iostream>
#include <ppl.hh>
#include <string>

using namespace Parma_Polyhedra_Library;

static C_Polyhedron read_polyhedron(dimension_type dims) {
  C_Polyhedron polyhedron(dims);
  size_t rows;
  for (std::cin >> rows; rows > 0; rows--) {
    char relation;
    Coefficient number;
    std::cin >> relation >> number;
    Linear_Expression expression(number);
    for (dimension_type dim = 0; dim < dims; dim++) {
      std::cin >> number;
      expression += number * Variable(dim);
    }
    polyhedron.add_constraint(relation == '=' ? expression == 0 : expression >= 0);
  }
  // Both descriptions are ready before any timing starts, as they are in Plumbline.
  polyhedron.minimized_generators();
  polyhedron.minimized_constraints();
  return polyhedron;
}

struct Question {
  std::string operation;
  C_Polyhedron a, b;
  Variables_Set dropped;

  Question() {
    dimension_type dims, count, dim;
    std::cin >> operation >> dims;
    a = read_polyhedron(dims);
    if (operation != "project") {
      b = read_polyhedron(dims);
      if (operation == "widen") {
        b.upper_bound_assign(a);
        b.minimized_generators();
        b.minimized_constraints();
      }
      return;
    }
    for (std::cin >> count; count > 0 && std::cin >> dim; count--) dropped.insert(Variable(dim));
  }

  C_Polyhedron answer() const {
    C_Polyhedron result(operation == "widen" ? b : a);
    if (operation == "meet") result.intersection_assign(b);
    if (operation == "join") result.upper_bound_assign(b);
    if (operation == "widen") result.H79_widening_assign(a);
    if (operation == "project") result.unconstrain(dropped);
    result.minimized_constraints();
    return result;
  }
};

// The least octagon around a polyhedron.
static C_Polyhedron octagon_around(const C_Polyhedron& polyhedron) {
  if (polyhedron.is_empty()) return polyhedron;
  C_Polyhedron octagon(polyhedron.space_dimension());
  for (dimension_type p = 0; p < 2 * polyhedron.space_dimension(); p++) {
    for (dimension_type q = 0; q <= p; q++) {
      Linear_Expression sum = (p % 2 ? -1 : 1) * Variable(p / 2) + (q % 2 ? -1 : 1) * Variable(q / 2);
      Coefficient numerator, denominator;
      bool attained;
      if (polyhedron.maximize(sum, numerator, denominator, attained))
        octagon.add_constraint(denominator * sum <= numerator);
    }
  }
  return octagon;
}

int main() {
  std::ios::sync_with_stdio(false);
  for (std::string command; std::cin >> command;) {
    Question question;
    if (command == "time") {
      size_t repeats;
      std::cin >> repeats;
      auto least = std::chrono::nanoseconds::max();
      while (repeats-- > 0) {
        auto start = std::chrono::steady_clock::now();
        question.answer();
        least = std::min<std::chrono::nanoseconds>(least, std::chrono::steady_clock::now() - start);
      }
      std::cout << least.count() << std::endl;
    } else {
      C_Polyhedron exact = question.answer(), result = read_polyhedron(exact.space_dimension());
      bool tight = exact.contains(result) || (command == "check-octagon" && octagon_around(exact).contains(result));
      std::cout << result.contains(exact) << ' ' << tight << std::endl;
    }
  }
}
