package language

// ServerCatalogue returns the server's messages, with English filled in where it is the format's own.
func ServerCatalogue() (Catalogue, error) {
	known, err := messages()
	return known.texts, err
}

// AsWritten spells a format as a message.
var AsWritten = asWritten

// ReplacePlural leaves only the "other" form of a server's message.
func ReplacePlural(text string) string {
	return pluralForms.ReplaceAllString(text, "${1}{${2}}${4}${5}")
}
