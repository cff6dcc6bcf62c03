package adminpage_test

import "testing"

func TestSignedOut(t *testing.T) {
	s := newSite(t)
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		s.t = t
		p := browser.open(s, "", "people")
		p.tolerate("status of 401")
		p.see(p.in("You are not signed in", "ログインしていません"))
		p.look("signed-out")
	})
}
