// Package browser holds the tests that drive a served demo with headless
// Chromium. They have the build tag "outside". To look at every page:
//
//	go test -tags outside ./infra/testing/browser -run EveryPage -screenshots /tmp/pages
package browser
