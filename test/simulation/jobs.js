const { fork } = require('node:child_process');
const { load } = require('./load');

async function runHere(tasks) {
  const simulate = await load();
  const runs = [];
  for (const { seed, deliveries, history } of tasks)
    runs.push({ seed, ...(await simulate({ seed, deliveries, onLine: history && console.error })) });
  return runs;
}

function runApart(tasks) {
  return new Promise((resolve, reject) => {
    const child = fork(__filename).on('close', (code) => reject(new Error(`a job has ended with ${code}`)));
    child.once('message', resolve).send(tasks);
  });
}

/** Returns the tasks' results in the order of their seeds, so that the output is the same for any number of jobs. */
exports.runAll = async (tasks, jobs) => {
  if (jobs === 1) return runHere(tasks);
  const shares = Array.from({ length: jobs }, (_, job) => tasks.filter((_, n) => n % jobs === job));
  return (await Promise.all(shares.map(runApart))).flat().sort((a, b) => a.seed - b.seed);
};

if (require.main === module)
  process.once('message', async (tasks) => process.send(await runHere(tasks), () => process.disconnect()));
