#pragma once

#include <map>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace handspan::proto {

/// Resolves the namespaces of a document's elements, which pugixml does not do. The declarations are indexed,
/// because searching the ancestors' attributes for each element would take quadratic time.
class XmlNamespaces {
public:
    /// Empty for an element without a namespace. Ask for an element's ancestors before the element.
    std::string_view of(const pugi::xml_node& element) {
        for (const pugi::xml_attribute& attribute : element.attributes()) {
            if (std::string_view(attribute.name()).starts_with("xmlns")) {
                declared_[{element, attribute.name()}] = attribute.value();
            }
        }
        const std::string name = element.name();
        const std::size_t colon = name.find(':');
        const std::string declaration =
            colon == std::string::npos ? "xmlns" : "xmlns:" + name.substr(0, colon);
        for (pugi::xml_node scope = element; !scope.empty(); scope = scope.parent()) {
            if (const auto found = declared_.find({scope, declaration}); found != declared_.end()) {
                return found->second;
            }
        }
        return {};
    }

private:
    std::map<std::pair<pugi::xml_node, std::string_view>, std::string_view> declared_;
};

}  // namespace handspan::proto
