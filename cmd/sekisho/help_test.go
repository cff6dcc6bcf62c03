package main

import (
	"regexp"
	"testing"
)

func TestLintsHelpExplainsEveryCode(t *testing.T) {
	help := new(app).lintCommand().Long
	for _, code := range findingCodes() {
		if !regexp.MustCompile(`(?m)^  ` + code + `\s+[A-Z]`).MatchString(help) {
			t.Errorf("the help does not explain %s", code)
		}
	}
}
