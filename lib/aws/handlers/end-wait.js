// Signals the wait condition of a deploy. If this throws Lambda calls it again, and a second signal does no harm.
exports.handler = async ({ url, execution, status }) => {
  const body = JSON.stringify({
    Status: status === 'SUCCEEDED' ? 'SUCCESS' : 'FAILURE',
    Reason: `Execution ${execution} ended as ${status}: see multimno-cdk status`,
    UniqueId: execution,
    Data: status,
  });
  // The URL is signed for an empty content type.
  const response = await fetch(url, { method: 'PUT', headers: { 'content-type': '' }, body });
  if (!response.ok) throw new Error(`CloudFormation answered ${response.status}`);
};
