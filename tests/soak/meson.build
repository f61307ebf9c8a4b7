soak = executable('soak', 'soak.c', dependencies: support_dep)

foreach backend : ['hazard', 'rcu', 'tagged', 'custom']
  test('soak ' + backend, soak, args: [backend, '1'], suite: 'behaviour', env: test_env, timeout: 120)
endforeach
