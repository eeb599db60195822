#pragma once

#include <chrono>
#include <filesystem>
#include <functional>

#include "proto/varlink/message.h"

namespace handspan::proto::varlink {

/// The service cannot be reached, or stopped answering. The message gives the cause and the remedy.
class Unreachable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A blocking connection. Every wait ends after `patience` of silence.
class Client {
public:
    using Progress = std::function<void(const json::object&)>;

    Client(std::filesystem::path socket, std::chrono::milliseconds patience);
    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;
    ~Client();

    /// Calls a method of the reader and returns the last reply; with `progress`, it asks for the others too.
    /// Throws the Error that the service answers.
    json::object call(std::string_view method, json::object parameters = {}, const Progress& progress = {});

    /// GetInfo, which needs no right.
    json::object info();

    void send(std::string_view bytes);
    Reply receive();
    /// Tells the service that no more calls come. Replies still do.
    void finish_sending() const;

private:
    json::object ask(const Request& request, const Progress& progress);
    [[noreturn]] void fail(int error) const;

    std::filesystem::path path_;
    int socket_ = -1;
    Framer framer_;
};

}  // namespace handspan::proto::varlink
