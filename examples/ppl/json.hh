// Just enough JSON for the requests of the protocol, so that the adapter needs only PPL.
#pragma once

#include <cctype>
#include <istream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

struct Json {
  std::string text;  // of a string, without its quotes, or of a number
  std::vector<Json> items;
  std::map<std::string, Json> fields;

  const Json& operator[](const std::string& key) const { return fields.at(key); }

  static Json read(std::istream& in) {
    Json value;
    const char first = next(in);
    if (first == '"') {
      // Our elements have no character that needs an escape, so the requests have none.
      std::getline(in, value.text, '"');
    } else if (first == '[' || first == '{') {
      const char last = first == '[' ? ']' : '}';
      if ((in >> std::ws).peek() == last) return next(in), value;
      do {
        Json item = read(in);
        if (first == '[') {
          value.items.push_back(item);
        } else {
          next(in);  // the colon
          value.fields[item.text] = read(in);
        }
      } while (next(in) != last);
    } else {
      for (value.text = first; std::isalnum(in.peek());) value.text += next(in);
    }
    return value;
  }

 private:
  static char next(std::istream& in) {
    char c;
    if (!(in >> c)) throw std::runtime_error("the request ends too soon");
    return c;
  }
};
