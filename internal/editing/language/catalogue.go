package language

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
)

// Catalogue holds each message's text in each language, in ICU's message format.
type Catalogue map[string]map[Language]string

// ReadCatalogue merges the JSON files in the folder "messages".
func ReadCatalogue(files fs.FS) (Catalogue, error) {
	names, err := fs.Glob(files, "messages/*.json")
	if err != nil {
		return nil, err
	}
	all := Catalogue{}
	for _, name := range names {
		content, err := fs.ReadFile(files, name)
		if err != nil {
			return nil, err
		}
		var part Catalogue
		if err := json.Unmarshal(content, &part); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		maps.Copy(all, part)
	}
	return all, nil
}

// In returns the texts of one language.
func (c Catalogue) In(l Language) map[string]string {
	texts := make(map[string]string, len(c))
	for key, message := range c {
		texts[key] = message[l]
	}
	return texts
}
