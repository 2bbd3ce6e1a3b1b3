// Just enough JSON for the protocol, and its loop, so that an adapter needs only its library.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <iostream>
#include <map>
#include <sstream>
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
          value.items.push_back(std::move(item));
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

inline std::string in_quotes(const std::string& text) { return '"' + text + '"'; }
inline std::string boolean(bool value) { return value ? "true" : "false"; }

inline std::string listed(const std::vector<std::string>& items, const std::string& brackets) {
  std::string text;
  for (const std::string& item : items) text += (text.empty() ? "" : ",") + item;
  return brackets[0] + text + brackets[1];
}

// Replies to each request with what `answer` gives for it. What a library prints goes to standard error.
template <typename Answer>
void serve(Answer answer) {
  FILE* replies = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  std::ios::sync_with_stdio(false);
  for (std::string line; std::getline(std::cin, line);) {
    std::string reply;
    try {
      std::istringstream request(line);
      reply = "{\"ok\":" + answer(Json::read(request)) + "}\n";
    } catch (const std::exception& error) {
      std::string message = error.what();
      std::replace_if(message.begin(), message.end(), [](char c) { return c < ' ' || c == '"' || c == '\\'; }, ' ');
      reply = "{\"error\":" + in_quotes(message) + "}\n";
    }
    fputs(reply.c_str(), replies);
    fflush(replies);
  }
}
